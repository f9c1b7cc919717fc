mcaloha_gtest(base USES mcaloha-base)
