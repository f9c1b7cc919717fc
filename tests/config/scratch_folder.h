// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>

namespace gr::mcaloha::config {

/// A test with a folder of its own.
class scratch_folder : public testing::Test
{
protected:
    void SetUp() override
    {
        std::string pattern = testing::TempDir() + "mcaloha-XXXXXX";
        ASSERT_NE(mkdtemp(pattern.data()), nullptr);
        folder = pattern;
    }
    void TearDown() override { std::filesystem::remove_all(folder); }

    std::string saved(std::string_view contents) const
    {
        std::ofstream(folder / "file", std::ios::binary) << contents;
        return folder / "file";
    }

    std::filesystem::path folder;
};

/// The message with which `attempt` is refused.
template <typename Function>
std::string refusal(Function attempt)
{
    try {
        attempt();
    } catch (const std::invalid_argument& error) {
        return error.what();
    }
    return "(not refused)";
}

} // namespace gr::mcaloha::config
