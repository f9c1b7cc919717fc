// SPDX-License-Identifier: GPL-3.0-or-later
#include "config/sheet.h"
#include "config/table.h"
#include "config/text_file.h"
#include "config/words.h"

#include <algorithm>
#include <array>
#include <cctype>

namespace gr::mcaloha::config {

namespace {

using cell_list = std::span<const std::string>;

/// Whether the cells are the plain digits 0, 1, 2... or 1, 2, 3...
bool counts_up(cell_list cells)
{
    const std::size_t first = !cells.empty() && cells.front() == "1" ? 1 : 0;
    for (std::size_t i = 0; i < cells.size(); ++i) {
        if (cells[i] != std::to_string(first + i)) {
            return false;
        }
    }
    return !cells.empty();
}

/// Long enough to be no accident: it reaches 1 from 0, or 3 from 1.
bool looks_like_numbering(cell_list cells)
{
    return counts_up(cells) && cells.size() >= (cells.front() == "0" ? 2U : 3U);
}

/// "ch" for "Ch12".
std::string stem_of(std::string_view heading)
{
    std::string stem = folded(heading);
    std::erase_if(stem, [](unsigned char letter) { return std::isdigit(letter) != 0; });
    return stem;
}

/// Whether the top left cell says that the column below it labels the rows.
bool heads_labels(std::string_view corner)
{
    static constexpr std::array words{ "user", "node",  "station", "id",
                                       "name", "label", "index",   "row" };
    const std::string word = folded(corner);
    const std::string_view first =
        std::string_view(word).substr(0, word.find_first_of("-/\\"));
    return word.empty() || word == "#" ||
           (word == stem_of(word) && std::ranges::any_of(words, [&](std::string known) {
                return first == known || first == known.append("s");
            }));
}

/// Finds where the numbers lie among titles, headings and labels.
class matrix_layout
{
public:
    matrix_layout(const sheet& file, const spec& cell) : d_file(file), d_unit(cell.unit)
    {
        for (const auto& row : file.rows()) {
            if (!row.comment) {
                d_body.push_back(&row);
            }
        }
        drop_preamble();
        d_first_column = has_labels() ? 1 : 0;
        if (d_header == nullptr &&
            looks_like_numbering(
                cell_list(d_body.front()->cells).subspan(d_first_column))) {
            refuse_ambiguous("the row", "name the columns, such as ch0");
        }
    }

    const std::vector<const sheet::row*>& body() const { return d_body; }
    std::size_t first_column() const { return d_first_column; }

    /// One past the last column of values: labels, notes or means may follow them.
    std::size_t end_column() const
    {
        std::size_t end = model().cells.size();
        if (d_header != nullptr && d_header->cells.size() == end) {
            while (end > d_first_column + 1 && is_aside(end - 1)) {
                --end;
            }
        }
        return end;
    }

    /// The row whose width all must have. Headings such as "ch0,ch1" tell it best, unless
    /// they leave out the label column; other words may be a title with a comma in it.
    const sheet::row& model() const
    {
        const sheet::row& first = *d_body.front();
        if (d_header == nullptr || d_header->cells.size() < 2) {
            return first;
        }
        const auto& headings = d_header->cells;
        const bool numbered = stem_of(headings.back()) == stem_of(headings.rbegin()[1]);
        const bool lacks_corner =
            headings.size() + d_first_column == first.cells.size() &&
            !heads_labels(headings[0]);
        return numbered && !lacks_corner ? *d_header : first;
    }

private:
    bool is_text(const std::string& cell) const { return !is_numeric(cell, d_unit); }

    bool is_aside(std::size_t column) const
    {
        const std::string& heading = d_header->cells[column];
        const bool words_below = std::ranges::all_of(d_body, [&](const sheet::row* row) {
            return column < row->cells.size() && is_text(row->cells[column]);
        });
        return heads_labels(heading) || is_summary(heading) ||
               (words_below && d_body.size() > 1 &&
                stem_of(heading) != stem_of(d_header->cells[column - 1]));
    }

    bool is_all_text(const sheet::row& row) const
    {
        // With one column, a mistyped first value such as "2O" would pass for a title.
        const bool mistyped = d_body.back()->cells.size() == 1 &&
                              row.cells[0].find_first_of("0123456789") <= 1 &&
                              row.cells[0].find(' ') == std::string::npos;
        return !mistyped &&
               std::ranges::all_of(row.cells, [&](auto& cell) { return is_text(cell); });
    }

    /// Such as "user,0,1,2", or ",0,1,2" from pandas.
    static bool numbers_the_columns(const sheet::row& row)
    {
        return heads_labels(row.cells[0]) && counts_up(cell_list(row.cells).subspan(1));
    }

    /// Titles and lines such as "Rows:,3" go, and the last line of words is the header.
    void drop_preamble()
    {
        const sheet::row& last = *d_body.back();
        auto first = d_body.begin();
        for (auto next = first; next != d_body.end(); ++next) {
            const sheet::row& row = **next;
            const bool heading = is_all_text(row) || numbers_the_columns(row);
            const bool detail = is_text(row.cells[0]) && !row.cells[0].empty() &&
                                row.cells.size() < last.cells.size();
            if (!heading && !detail) {
                break;
            }
            // Above labelled rows, a short row may as well be a ragged one.
            if (heading || !is_text(last.cells[0])) {
                first = next + 1;
                d_header = heading && row.cells.size() > 1 ? &row : nullptr;
            }
        }
        d_body.erase(d_body.begin(), first);
        if (d_body.empty()) {
            refuse_at(d_file.path(), last.line, "no row of numbers ends the file");
        }
    }

    bool has_labels() const
    {
        std::vector<std::string> column(d_body.size());
        std::ranges::transform(d_body, column.begin(),
                               [](const sheet::row* row) { return row->cells[0]; });
        const std::size_t width = d_body.front()->cells.size();
        if (width == 1) {
            return false;
        }
        if (std::ranges::all_of(column, [&](auto& cell) { return is_text(cell); })) {
            return true;
        }
        if (d_header != nullptr && d_header->cells.size() == width) {
            const auto& headings = d_header->cells;
            if (heads_labels(headings[0])) {
                return true;
            }
            if (stem_of(headings[0]) == stem_of(headings[1])) {
                return false;
            }
            if (width > 2 && stem_of(headings[1]) == stem_of(headings[2]) &&
                counts_up(column)) {
                return true;
            }
        }
        if (looks_like_numbering(column)) {
            refuse_ambiguous("column 1", "head it 'user'");
        }
        return false;
    }

    [[noreturn]] void refuse_ambiguous(std::string_view part, std::string_view cure) const
    {
        refuse_at(d_file.path(), d_body.front()->line,
                  "{} counts up, which is ambiguous; if it holds labels, {}; if values, "
                  "write one with a decimal point",
                  part, cure);
    }

    const sheet& d_file;
    std::string d_unit;
    std::vector<const sheet::row*> d_body;
    const sheet::row* d_header = nullptr;
    std::size_t d_first_column = 0;
};

} // namespace

table read_matrix(const std::string& path, const spec& cell)
{
    const sheet file(path);
    const matrix_layout layout(file, cell);
    const sheet::row* model = &layout.model();
    const std::size_t end_column = layout.end_column();

    table values;
    for (const sheet::row* row : layout.body()) {
        if (row->cells.size() != model->cells.size()) {
            refuse_at(path, row->line, "the row has {} columns, and line {} has {}",
                      row->cells.size(), model->line, model->cells.size());
        }
        auto& numbers = values.emplace_back();
        for (std::size_t column = layout.first_column(); column < end_column; ++column) {
            numbers.push_back(file.number(*row, column, cell));
        }
    }
    return values;
}

} // namespace gr::mcaloha::config
