// SPDX-License-Identifier: GPL-3.0-or-later
#include "config/scratch_folder.h"
#include "config/settings_file.h"

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

namespace gr::mcaloha::config {
namespace {

enum class colour { red, sea_green };

struct step {
    int slot = 0;
    std::optional<double> load;

    bool operator==(const step&) const = default;
};

struct example {
    int users = 10;
    std::uint64_t seed = 1;
    double margin = 0.1;
    bool trace = false;
    colour paint = colour::red;
    std::vector<double> snr_db{ 20 };
    std::vector<std::vector<double>> gains;
    std::string table;
    std::vector<step> steps;

    bool operator==(const example&) const = default;
};

void declare(schema& settings, step& config)
{
    settings.add({ "slot", "", "When", 0 }, config.slot);
    settings.add({ "load", "", "How much", 0, 1 }, config.load);
}

void declare(schema& settings, example& config)
{
    settings.add({ "users", "", "How many", 1, 64 }, config.users);
    settings.add({ "seed" }, config.seed);
    settings.add({ "margin", "", "", 0, INFINITY }, config.margin);
    settings.add({ "trace" }, config.trace);
    settings.add_choice({ "paint" }, config.paint, { "red", "sea-green" });
    settings.add({ "snr-db", "dB", "Level", -50, 50 }, config.snr_db);
    settings.add({ "gains" }, config.gains);
    settings.add_path({ "table" }, config.table);
    settings.add_list({ "steps" }, config.steps);
}

TEST(schema, takes_names_and_values_as_people_type_them)
{
    example config;
    auto settings = schema::of(config);
    settings.set("Users", " 1e1 ");
    settings.set("seed", "18446744073709551615");
    settings.set("margin", ".INF");
    settings.set("paint", "Sea_Green");
    settings.set("snr_db", "-3, +4.5");
    EXPECT_EQ(config, (example{ .seed = UINT64_MAX,
                                .margin = INFINITY,
                                .paint = colour::sea_green,
                                .snr_db = { -3, 4.5 } }));
    EXPECT_TRUE(settings.given("users"));
    EXPECT_FALSE(settings.given("trace"));
}

TEST(schema, a_refusal_gives_the_value_and_the_limit)
{
    example config;
    auto settings = schema::of(config);
    for (const auto& line : std::initializer_list<std::array<const char*, 3>>{
             { "users", "80", "users is 80; the range is 1 to 64" },
             { "users", "99999999999", "users is 99999999999; the range is 1 to 64" },
             { "users", "2.5", "users is 2.5; it must be a whole number, 1 to 64" },
             { "users", "1\n2",
               "users is '1\\x0a2'; it must be a whole number, 1 to 64" },
             { "seed", "-1",
               "seed is -1; it must be in plain digits, from 0 to 18446744073709551615" },
             { "margin", "nan", "margin is 'nan'; it must be a number, 0 to inf" },
             { "snr-db", "1,,2", "snr-db is ''; it must be a number, -50 to 50" },
             { "paint", "blue", "paint is 'blue'; the choices are red, sea-green" },
             { "usres", "1", "there is no setting 'usres'; did you mean users?" },
             { "bandwidth", "1", "there is no setting 'bandwidth'" },
         }) {
        EXPECT_EQ(refusal([&] { settings.set(line[0], line[1]); }), line[2]);
    }
    EXPECT_EQ(config, example{});
}

TEST(schema, checks_what_a_program_filled_in)
{
    EXPECT_EQ(checked(example{ .margin = 1.0 / 3 }).margin, 1.0 / 3);
    for (const example& config :
         { example{ .users = 0 }, example{ .margin = NAN },
           example{ .paint = colour{ 2 } }, example{ .steps = { { -1 } } } }) {
        EXPECT_THROW(checked(config), std::invalid_argument);
    }
}

TEST(schema, describes_and_lists_its_settings)
{
    example config;
    const auto settings = schema::of(config);
    EXPECT_EQ(describe(settings.at("snr-db")), "Level (dB; -50 to 50; default 20)");
    const auto paint = listing(settings)[4];
    EXPECT_EQ(paint["type"], "choice");
    EXPECT_EQ(paint["default"], "red");
    EXPECT_EQ(paint["choices"][1], "sea-green");
}

class settings_files : public scratch_folder
{
protected:
    example read(std::string_view text) const
    {
        example config;
        auto settings = schema::of(config);
        read_settings(settings, saved(text));
        return config;
    }
};

TEST_F(settings_files, read_the_same_however_they_were_typed)
{
    const example expected{ .users = 4, .snr_db = { 20, 10.5 }, .steps = { { 5, 0.5 } } };
    for (const char* text : {
             "users: 4\nsnr-db: [20, 10.5]\nsteps:\n  - slot: 5\n    load: 0.5\n",
             "users:\t4\nsnr-db: [20,\t10.5]\nsteps:\n\t- slot: 5\n\t\tload: 0.5\n",
             "---\nFormat: 1\nUSERS: '4'\nSNR_dB: 20,10.5\nSteps: [{Slot: 5, load: "
             ".5}]\n...\n",
             "```yaml\nusers:\u00a04 # caf\xe9\r\nsnr-db:\r- 20\r- 10.5\r\t\nsteps: "
             "[{slot: 5, load: 0.5}]\n```",
             "{\n\t\"users\": 4, \"snr-db\": [20, 10.5], \"steps\": [{\"slot\": 5, "
             "\"load\": 0.5}]}",
         }) {
        EXPECT_EQ(read(text), expected) << text;
    }
}

TEST_F(settings_files, a_path_starts_from_the_folder_of_the_file)
{
    EXPECT_EQ(read("table: snr.csv").table, folder / "snr.csv");
    EXPECT_EQ(read("table: /snr.csv").table, "/snr.csv");
}

TEST_F(settings_files, the_config_of_a_result_comes_back_to_the_last_digit)
{
    example config{ .seed = UINT64_MAX,
                    .margin = INFINITY,
                    .trace = true,
                    .snr_db = { 1.0 / 3, 1e-300 },
                    .gains = { { 1, 2 }, { 3, 0.1 } },
                    .steps = { { 5 }, { 6, 0.25 } } };
    const nlohmann::ordered_json result{ { "format", 1 },
                                         { "config", to_json(schema::of(config)) },
                                         { "users", { 1, 2, 3 } } };
    EXPECT_EQ(read(result.dump(2)), config);
    EXPECT_EQ(read("// by hand\n" + result.dump(2)), config);
    EXPECT_EQ(read(R"({"config": {"users": 3,}, "sum_rate_bps": 1})").users, 3);
    EXPECT_THROW(read("config: {users: 3}\nseed: 2"), std::invalid_argument);
}

TEST_F(settings_files, faults_are_refused_with_line_and_cause)
{
    std::string repeated = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1]\n";
    for (int level = 1; level < 12; ++level) {
        repeated +=
            fmt::format("b: &a{0} [*a{1}, *a{1}, *a{1}, *a{1}, ]\n", level, level - 1);
    }
    for (const auto& line : std::initializer_list<std::array<std::string, 2>>{
             { "seed: 1\nuser: 4",
               "line 2: there is no setting 'user'; did you mean users?" },
             { "users: 4\n\nUsers: 5", "line 3: users is set twice" },
             { "steps:\n- slot: 1\n- load: 2", "line 3: load is 2; the range is 0 to 1" },
             { "steps: 3", "line 1: steps must be a list" },
             { "users:\nseed: 1", "line 1: users lacks a value" },
             { "users: [1, 2]", "line 1: users has a list where one value belongs" },
             { "margin: 0,5", "line 1: margin is '0,5'" },
             { "snr-db:\n- 20,5\n- 10", "write decimals with a point" },
             { "users = 4", "line 1: settings must have the form 'name: value'" },
             { "steps:\n  - slot: 1\n\tload: 1", "a tab indents line 3" },
             { "snr-db: [1, 2\nusers: 3", "this is not valid YAML" },
             { "users: 4\n---\nusers: 5", "line 2: a second YAML document" },
             { ",", "a second YAML document" },
             { "format: 2\nnovel: 1",
               "line 1: format is 2; this version of mcaloha reads up to" },
             { "# nothing\n", "the file is empty" },
             { "gains: &a [*a]", "deeper than the limit of 16" },
             { "gains: " + std::string(100'000, '['), "deeper than the limit of 16" },
             { std::string(100'000, '['), "deeper than the limit of 16" },
             { repeated, "pass the limit of 1000000" },
         }) {
        EXPECT_THAT(refusal([&] { read(line[0]); }), testing::HasSubstr(line[1]));
    }
}

} // namespace
} // namespace gr::mcaloha::config
