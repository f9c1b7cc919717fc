mcaloha_library(station USES mcaloha-phy mcaloha-mac mcaloha-link mcaloha-config)
