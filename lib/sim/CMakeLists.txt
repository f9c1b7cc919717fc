mcaloha_library(sim USES mcaloha-mac mcaloha-link mcaloha-config
    nlohmann_json::nlohmann_json)
