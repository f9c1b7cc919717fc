// SPDX-License-Identifier: GPL-3.0-or-later
#include "config/sheet.h"

#include "config/text_file.h"
#include "config/values.h"
#include "config/words.h"

#include <algorithm>
#include <array>
#include <cctype>

namespace gr::mcaloha::config {

namespace {

constexpr std::string_view digits = "0123456789";

bool is_missing_mark(std::string_view cell)
{
    static constexpr std::array marks{ "nan", "-nan", "n/a", "na", "null", "-", "#n/a" };
    const bool spreadsheet_error = cell.starts_with('#') &&
                                   cell.find(' ') == std::string_view::npos &&
                                   (cell.ends_with('!') || cell.ends_with('?'));
    return spreadsheet_error || std::ranges::find(marks, folded(cell)) != marks.end();
}

/// "#N/A", "#1" and "#," start a row instead.
bool is_comment(std::string_view line)
{
    return line.starts_with('#') && line.find_first_of("0123456789-,;\t") != 1 &&
           !is_missing_mark(line.substr(0, line.find_first_of(",;\t")));
}

/// A space as the separator stands for any run of spaces.
std::vector<std::string> cells_of(std::string_view line, char separator)
{
    std::vector<std::string> cells(1);
    bool quoted = false;
    for (const char letter : line) {
        if (letter == '"' && (quoted || trimmed(cells.back()).empty())) {
            quoted = !quoted;
        } else if (letter != separator || quoted) {
            cells.back() += letter;
        } else if (separator != ' ' || !cells.back().empty()) {
            cells.emplace_back();
        }
        if (cells.size() > max_sheet_columns) {
            refuse("the row has more than the limit of {} columns", max_sheet_columns);
        }
    }
    for (std::string& cell : cells) {
        cell = std::string(trimmed(cell));
    }
    while (!cells.empty() && cells.back().empty()) {
        cells.pop_back();
    }
    return cells;
}

/// Judged by the last row with a digit, since a title can hold any punctuation.
char separator_of(const std::vector<std::string_view>& lines)
{
    const auto last =
        std::find_if(lines.rbegin(), lines.rend(), [](std::string_view line) {
            return !is_comment(trimmed(line)) && line.find_first_of(digits) != line.npos;
        });
    std::string unquoted;
    bool quoted = false;
    for (const char letter : last != lines.rend() ? *last : "") {
        quoted = quoted != (letter == '"');
        const bool padding = letter == '\t' && unquoted.ends_with(',');
        unquoted += quoted || padding ? '"' : letter;
    }
    for (const char separator : { ';', '\t', ',' }) {
        if (trimmed(unquoted).find(separator) != std::string_view::npos) {
            return separator;
        }
    }
    const auto numbers = std::ranges::count_if(split(unquoted, ' '), [](auto word) {
        return word.find_first_of(digits) != word.npos;
    });
    return numbers > 1 ? ' ' : ',';
}

/// Excel's "sep=;".
bool names_separator(std::string_view line)
{
    return line.size() == 5 && folded(line).starts_with("sep=");
}

std::vector<std::string_view> lines_of(const std::string& path, std::string_view text)
{
    std::vector<std::string_view> lines;
    while (!text.empty()) {
        lines.push_back(text.substr(0, text.find('\n')));
        text.remove_prefix(std::min(lines.back().size() + 1, text.size()));
        if (lines.size() > max_sheet_rows) {
            refuse_at(path, 0, "the file has more than the limit of {} lines",
                      max_sheet_rows);
        }
    }
    return lines;
}

/// Without its unit, and without the no-break spaces that group thousands.
std::string bare_number(std::string_view cell, std::string_view unit)
{
    if (cell.size() > unit.size() &&
        folded(cell.substr(cell.size() - unit.size())) == folded(unit)) {
        cell = trimmed(cell.substr(0, cell.size() - unit.size()));
    }
    std::string number(cell);
    for (const std::string_view space : { "\u00a0", "\u202f" }) {
        for (std::size_t at = 0; (at = number.find(space, at)) != std::string::npos;) {
            const std::string_view after =
                std::string_view(number).substr(at + space.size());
            if (std::min(after.find_first_not_of(digits), after.size()) != 3) {
                break;
            }
            number.erase(at, space.size());
        }
    }
    return number;
}

/// The number in plain notation, if it is one with this decimal mark and the other mark
/// between its thousands.
std::optional<std::string> with_mark(std::string number, char decimal_mark)
{
    const char group_mark = decimal_mark == '.' ? ',' : '.';
    const std::size_t start = std::min(number.find_first_of(digits), number.size());
    std::size_t end = std::min(
        number.find_first_of(std::string{ decimal_mark, 'e', 'E' }), number.size());
    if (number.find(group_mark) != std::string::npos) {
        while (end > start + 4 && number[end - 4] == group_mark) {
            end -= 4;
            number.erase(end, 1);
        }
        if (end > start + 3 || number[start] == '0' ||
            number.find(group_mark) != std::string::npos) {
            return std::nullopt;
        }
    }
    std::ranges::replace(number, decimal_mark, '.');
    return to_number(number) ? std::optional(number) : std::nullopt;
}

char decimal_mark_of(const std::vector<sheet::row>& rows)
{
    bool point = false;
    bool comma = false;
    for (const auto& row : rows) {
        for (const auto& cell : row.cells) {
            if (!row.comment && cell.find_first_of(".,") != std::string::npos) {
                const std::string number = bare_number(cell, "");
                const bool reads_with_point = with_mark(number, '.').has_value();
                const bool reads_with_comma = with_mark(number, ',').has_value();
                point = point || (reads_with_point && !reads_with_comma);
                comma = comma || (reads_with_comma && !reads_with_point);
            }
        }
    }
    return point == comma ? '\0' : point ? '.' : ',';
}

} // namespace

sheet::sheet(std::string path) : d_path(std::move(path))
{
    const std::string text = read_text(d_path);
    const auto lines = lines_of(d_path, text);
    const bool named = !lines.empty() && names_separator(lines.front());
    d_separator = named ? lines.front().back() : separator_of(lines);

    for (int number = named ? 2 : 1; number <= std::ssize(lines); ++number) {
        const std::string_view line = lines[number - 1];
        const bool comment = is_comment(trimmed(line));
        auto cells = at_line(d_path, number, [&] {
            return cells_of(comment ? trimmed(line).substr(1) : line, d_separator);
        });
        if (!cells.empty() && !line.starts_with("```")) {
            d_rows.push_back({ number, comment, std::move(cells) });
        }
    }
    if (std::ranges::all_of(d_rows, &row::comment)) {
        refuse_at(d_path, 0, "the file is empty");
    }
    d_decimal_mark = decimal_mark_of(d_rows);
}

double sheet::number(const row& source, std::size_t column, const spec& about) const
{
    spec located = about;
    located.name = fmt::format("{} in column {}", about.name, column + 1);
    return at_line(d_path, source.line, [&] {
        if (is_summary(source.cells[0])) {
            refuse("the row {} sums up others; delete it", in_quotes(source.cells[0]));
        }
        if (column >= source.cells.size() || source.cells[column].empty()) {
            refuse("{} is missing", located.name);
        }
        return read_number(source.cells[column], located);
    });
}

double sheet::read_number(std::string_view cell, const spec& about) const
{
    const std::string number = bare_number(cell, about.unit);
    const auto by_point = with_mark(number, '.');
    const auto by_comma = with_mark(number, ',');
    if (!by_point || !by_comma || by_point == by_comma) {
        return parse_number(about,
                            by_point.value_or(by_comma.value_or(std::string(cell))));
    }
    // What is left reads both ways, like 1.234 and 1,234.
    const bool has_point = number.find('.') != std::string::npos;
    const std::string& decimal = has_point ? *by_point : *by_comma;
    const std::string& thousands = has_point ? *by_comma : *by_point;
    if (const double large = *to_number(thousands);
        large < about.min || large > about.max) {
        return parse_number(about, decimal);
    }
    if (d_decimal_mark != '\0') {
        return parse_number(about, d_decimal_mark == '.' ? *by_point : *by_comma);
    }
    if (has_point && (d_separator == ',' || d_separator == ' ')) {
        return parse_number(about, decimal);
    }
    refuse("{} is {}, which is ambiguous; write {}0 or {}", about.name, in_quotes(cell),
           decimal, thousands);
}

bool is_summary(std::string_view cell)
{
    static constexpr std::array words{ "total", "totals",  "sum",
                                       "mean",  "average", "median" };
    const std::string word = folded(cell.substr(0, cell.find(':')));
    return std::ranges::find(words, word) != words.end();
}

bool is_numeric(std::string_view cell, std::string_view unit)
{
    const std::string number = bare_number(cell, unit);
    return with_mark(number, '.') || with_mark(number, ',') || is_missing_mark(cell);
}

} // namespace gr::mcaloha::config
