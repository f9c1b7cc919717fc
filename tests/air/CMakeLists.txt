mcaloha_gtest(air USES mcaloha-air)
