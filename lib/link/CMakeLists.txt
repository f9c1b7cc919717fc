mcaloha_library(link USES mcaloha-base mcaloha-config)
