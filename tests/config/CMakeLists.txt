mcaloha_gtest(config USES mcaloha-config)
