mcaloha_library(record USES mcaloha-config nlohmann_json::nlohmann_json Volk::volk)
