// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <nlohmann/json_fwd.hpp>

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace gr::mcaloha::config {

/// All that is said about a setting. Its default is the value that its field starts with.
struct spec {
    std::string name; ///< as the flag without its dashes: "snr-db"
    std::string unit;
    std::string help;
    double min = std::numeric_limits<double>::lowest();
    double max = std::numeric_limits<double>::max(); ///< infinity lets "inf" through
};

/// The settings of one command or block, bound to the fields that hold them. Flags, YAML
/// keys, Python keywords, range checks, help and a result's `config` all come from here.
///
/// Each config struct has one `void declare(config::schema&, its_type&)`.
class schema
{
public:
    void add(spec about, bool& field);
    void add(spec about, int& field);
    void add(spec about, std::int64_t& field);
    void add(spec about, std::uint64_t& field);
    void add(spec about, double& field);
    void add(spec about, std::optional<int>& field);
    void add(spec about, std::optional<double>& field);
    void add(spec about, std::vector<double>& field);
    void add(spec about, std::string& field);

    /// An enum whose values count from 0 in the order of the names.
    template <typename Enum>
    void add_choice(spec about, Enum& field, std::vector<std::string> names)
    {
        add_choice(
            std::move(about), std::move(names),
            [&field] { return static_cast<int>(field); },
            [&field](int index) { field = static_cast<Enum>(index); });
    }

    /// Parses, checks and stores. Refuses an unknown name or a bad value.
    void set(std::string_view name, std::string_view text);

    /// Refuses the first field that is out of its range.
    void check() const;

private:
    void add_choice(spec about,
                    std::vector<std::string> names,
                    std::function<int()> get,
                    std::function<void(int)> set);
};

/// Refuses a config that a program has filled in with a value out of range.
template <typename Config>
Config checked(Config config)
{
    schema settings;
    declare(settings, config);
    settings.check();
    return config;
}

} // namespace gr::mcaloha::config
