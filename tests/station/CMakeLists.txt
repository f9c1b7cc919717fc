mcaloha_gtest(station USES mcaloha-station mcaloha-air)
