// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "config/schema.h"

namespace gr::mcaloha::config {

inline constexpr std::size_t max_sheet_rows = 200'000;
inline constexpr std::size_t max_sheet_columns = 1024;

/// The cells of a CSV file, with the separator and the decimal mark that it turns out to
/// use. Blank rows, and empty cells at the end of a row, are left out.
class sheet
{
public:
    struct row {
        int line;
        bool comment; ///< the line starts with a `#`, which is not among the cells
        std::vector<std::string> cells;
    };

    explicit sheet(std::string path);

    const std::string& path() const { return d_path; }
    /// At least one is no comment.
    const std::vector<row>& rows() const { return d_rows; }

    /// Refuses, with the line and column, what is missing, ambiguous or out of range.
    double number(const row& source, std::size_t column, const spec& about) const;

private:
    double read_number(std::string_view cell, const spec& about) const;

    std::string d_path;
    char d_separator = ',';
    char d_decimal_mark = '\0'; ///< none unless the file shows it beyond doubt
    std::vector<row> d_rows;
};

/// Whether a cell holds a number, a unit after it or not, or a mark for a missing number
/// such as "n/a". Such a cell is neither a title nor a label.
bool is_numeric(std::string_view cell, std::string_view unit);

/// Whether a label or heading is a word such as "Total" or "Mean".
bool is_summary(std::string_view cell);

} // namespace gr::mcaloha::config
