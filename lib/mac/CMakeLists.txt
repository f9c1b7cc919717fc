mcaloha_library(mac USES mcaloha-base mcaloha-config PkgConfig::NLOPT)
