// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "config/schema.h"

/// Tables of numbers, as people and spreadsheets save them. Both readers give at least
/// one row, and refuse with the file, the line and the cause. See docs/files.md.
namespace gr::mcaloha::config {

using table = std::vector<std::vector<double>>;

/// Rows of one length, without title, header row or label column. `cell` gives the name,
/// unit and range of each value.
table read_matrix(const std::string& path, const spec& cell);

/// For each row below the header, the values of the named columns in the order given
/// here. The first row's cell in the column `unused_in_first_row` may hold anything, and
/// gives 0.
table read_columns(const std::string& path,
                   const std::vector<spec>& columns,
                   std::string_view unused_in_first_row = {});

} // namespace gr::mcaloha::config
