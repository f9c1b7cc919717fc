// SPDX-License-Identifier: GPL-3.0-or-later
#include "config/sheet.h"
#include "config/table.h"
#include "config/text_file.h"
#include "config/words.h"

#include <algorithm>
#include <cctype>

namespace gr::mcaloha::config {

namespace {

/// Letters and digits alone, so that "Utility (bps)" is utility_bps.
std::string heading_key(std::string_view heading)
{
    std::string key = folded(heading);
    std::erase_if(key, [](unsigned char letter) { return std::isalnum(letter) == 0; });
    return key;
}

std::ptrdiff_t count_headings(const sheet::row& row, const spec& column)
{
    return std::ranges::count(row.cells, heading_key(column.name), heading_key);
}

/// The first row that names the most of the columns. NumPy writes it as a comment.
auto find_header(const sheet& file, const std::vector<spec>& columns)
{
    const auto named = [&](const sheet::row& row) {
        const auto count = std::ranges::count_if(
            columns, [&](const spec& column) { return count_headings(row, column) > 0; });
        return std::pair(count, !row.comment);
    };
    return std::ranges::max_element(file.rows(), {}, named);
}

std::size_t find_column(const sheet& file, const sheet::row& header, const spec& column)
{
    const auto& cells = header.cells;
    if (count_headings(header, column) > 1) {
        refuse_at(file.path(), header.line, "two columns are named {}", column.name);
    }
    const auto found = std::ranges::find(cells, heading_key(column.name), heading_key);
    if (found != cells.end()) {
        return found - cells.begin();
    }
    std::string hint;
    for (const std::string& cell : cells) {
        if (const auto near = suggestion(cell, std::span(&column.name, 1));
            !near.empty()) {
            hint = fmt::format(" (it has {}{})", in_quotes(cell), near);
        }
    }
    refuse_at(file.path(), header.line, "the header has no column named {}{}",
              column.name, hint);
}

} // namespace

table read_columns(const std::string& path,
                   const std::vector<spec>& columns,
                   std::string_view unused_in_first_row)
{
    const sheet file(path);
    const auto header = find_header(file, columns);
    std::vector<std::size_t> positions(columns.size());
    std::ranges::transform(columns, positions.begin(), [&](const spec& column) {
        return find_column(file, *header, column);
    });

    table values;
    for (auto row = header + 1; row != file.rows().end(); ++row) {
        if (row->comment) {
            continue;
        }
        if (row->cells.size() > header->cells.size()) {
            refuse_at(path, row->line, "the row has {} columns, and the header has {}",
                      row->cells.size(), header->cells.size());
        }
        auto& numbers = values.emplace_back();
        for (std::size_t i = 0; i < columns.size(); ++i) {
            const bool unused =
                values.size() == 1 && columns[i].name == unused_in_first_row;
            numbers.push_back(unused ? 0 : file.number(*row, positions[i], columns[i]));
        }
    }
    if (values.empty()) {
        refuse_at(path, header->line, "no rows follow the header");
    }
    return values;
}

} // namespace gr::mcaloha::config
