mcaloha_gtest(link USES mcaloha-link)
