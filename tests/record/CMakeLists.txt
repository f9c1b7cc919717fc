mcaloha_gtest(record USES mcaloha-record)
