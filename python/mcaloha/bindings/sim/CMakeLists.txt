mcaloha_extension(_sim USES nlohmann_json::nlohmann_json)
