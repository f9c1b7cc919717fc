mcaloha_gtest(mac USES mcaloha-mac)
