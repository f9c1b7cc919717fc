// SPDX-License-Identifier: GPL-3.0-or-later
#include "config/output_file.h"
#include "config/scratch_folder.h"
#include "config/table.h"
#include "config/text_file.h"

#include <gmock/gmock.h>

namespace gr::mcaloha::config {
namespace {

using namespace std::string_view_literals;
using testing::HasSubstr;

using text_files = scratch_folder;

TEST_F(text_files, every_encoding_and_line_end_gives_the_same_text)
{
    for (const auto contents :
         { "a\u00e9\n"sv, "\ufeffa\u00e9\r\n"sv, "a\u00e9\r"sv,
           "\xff\xfe\x61\0\xe9\0\r\0\n\0"sv, "\xfe\xff\0a\0\xe9\0\n"sv, "a\0\xe9\0\n\0"sv,
           "\0a\0\xe9\0\n"sv, "\xff\xfe\0\0a\0\0\0\xe9\0\0\0\n\0\0\0"sv }) {
        EXPECT_EQ(read_text(saved(contents)), "a\u00e9\n");
    }
    EXPECT_EQ(read_text(saved("caf\xe9 1")), "caf\ufffd 1");
}

TEST_F(text_files, what_is_no_text_or_has_no_end_is_refused)
{
    EXPECT_THAT(refusal([&] { read_text(folder / "none"); }), HasSubstr("No such file"));
    EXPECT_THAT(refusal([&] { read_text(folder); }), HasSubstr("Is a directory"));
    EXPECT_THAT(refusal([&] { read_text(saved("PK\3\4\0\0"sv)); }), HasSubstr("as CSV"));
    EXPECT_THAT(refusal([&] { read_text("/dev/zero"); }), HasSubstr("limit of 32 MiB"));
}

class tables : public scratch_folder
{
protected:
    table matrix(std::string_view text) const
    {
        return read_matrix(saved(text), { "snr", "dB", "", -100, 100 });
    }
    table demands(std::string_view text) const
    {
        return read_columns(saved(text),
                            { { "utility_bps", "", "", 0 }, { "target_bps", "", "", 0 } },
                            "target_bps");
    }
};

TEST_F(tables, a_matrix_reads_the_same_however_it_was_saved)
{
    const table expected{ { 20.5, -3, 10 }, { 18, 12.125, 7 } };
    for (const char* text : {
             "20.5,-3,10\n18,12.125,7\n",
             "20,5;-3;10\n18;12,125;7",
             "20.5\t-3\t10\n\n18\t12.125\t7\n\t\t\n",
             "20,5\t-3\t10\n18\t12,125\t7\n",
             "  2.05e1  -3  10\n  18  12.125  7\n",
             "20.5,\t-3,\t10\n18,\t12.125,\t7\n",
             "\"20,5\",\"-3\",10\n18,\"12,125\",7\n",
             "20.5 dB, \u22123 dB, +10 dB,\n18dB, 12.125 DB, 7 dB,\n",
             "sep=|\n20.5|-3|10\n18|12.125|7\n",
             "```csv\n20.5,-3,10\n18,12.125,7\n```\n",
             "# measured 2024, roof; run 3\n20.5,-3,10\n18,12.125,7\n",
             "SNR in dB; roof, day 2\n\nch0,ch1,ch2\n20.5,-3,10\n18,12.125,7\n",
             "SNR matrix,,\nRows:,2,\n\n20.5,-3,10\n18,12.125,7\n",
             "alice,20.5,-3,10\nbob,18,12.125,7\n",
             "ch0,ch1,ch2\nu0,20.5,-3,10\nu1,18,12.125,7\n",
             "User,A,B,C\n17,20.5,-3,10\n4,18,12.125,7\n",
             "radio,ch0,ch1,ch2\n1,20.5,-3,10\n2,18,12.125,7\n",
             "ch0,ch1,ch2,Mean,note\n20.5,-3,10,9.2,roof\n18,12.125,7,12.4,yard\n",
             ",0,1,2\n0,20.5,-3,10\n1,18,12.125,7\n",
             "user\\channel;1;2;3\nuser 1;20,5;-3;10\nuser 2;18;12,125;7\n",
         }) {
        EXPECT_EQ(matrix(text), expected) << text;
    }
}

TEST_F(tables, a_matrix_may_have_one_row_or_one_column)
{
    EXPECT_EQ(matrix("20,10"), (table{ { 20, 10 } }));
    EXPECT_EQ(matrix("ch0\n20\n10.5\n"), (table{ { 20 }, { 10.5 } }));
    EXPECT_EQ(matrix("20 dB\n10 dB\n"), (table{ { 20 }, { 10 } }));
    EXPECT_EQ(matrix("ch0,ch1\n0,5\n1,5\n"), (table{ { 0, 5 }, { 1, 5 } }));
}

TEST_F(tables, a_doubtful_matrix_is_refused_with_line_and_cause)
{
    for (const auto& [text, message] :
         std::initializer_list<std::pair<const char*, const char*>>{
             { "20,10\n\n5\n4,3\n", "line 3: the row has 1 columns, and line 1 has 2" },
             { "u0,20\nu1,20,10\n", "line 2: the row has 3 columns" },
             { "ch0,ch1\n20,5,10,5\n",
               "line 2: the row has 4 columns, and line 1 has 2" },
             { "ch0,ch1,ch2\n20,10,\n20,10,\n", "line 2: the row has 2 columns" },
             { "20,10\n5,ten\n", "line 2: snr in column 2 is 'ten'" },
             { ",10,3\n5,4,3\n", "line 1: snr in column 1 is missing" },
             { "ca. 20,10\n5,4\n", "line 1: snr in column 1 is 'ca. 20'" },
             { "#N/A,10\n5,4\n", "line 1: snr in column 1 is '#N/A'" },
             { "nan,nan\n5,4\n", "line 1: snr in column 1 is 'nan'" },
             { "2O\n10\n", "line 1: snr in column 1 is '2O'" },
             { "a,20,10\nb,5,4\nTotal,25,14\n",
               "line 3: the row 'Total' sums up others" },
             { "ch0,ch1\n20,x\n5,y\n", "line 2: snr in column 2 is 'x'" },
             { "20,inf\n", "it must be a finite number" },
             { "20,1000\n", "is 1000; the range is -100 to 100" },
             { "0,20,10\n1,20,10\n", "column 1 counts up" },
             { "0,1,2\n20,10,5\n", "the row counts up" },
             { "ch0,ch1\n", "no row of numbers" },
             { "\n,,\n", "the file is empty" },
         }) {
        EXPECT_THAT(refusal([this, text = text] { matrix(text); }), HasSubstr(message))
            << text;
    }
}

TEST_F(tables, named_columns_read_the_same_however_they_were_saved)
{
    const table expected{ { 1e6, 0 }, { 2500000.5, 1500 } };
    for (const char* text : {
             "utility_bps,target_bps\n1e6,0\n2500000.5,1500\n",
             ("Demands\n\nname,TARGET_BPS,Utility (bps),note\n"
              "a,,1e6\nb,1500,2500000.5,x\n"),
             "# utility_bps target_bps\n1e6 -\n2500000.5 1500\n",
             "utility_bps;target_bps\n1.000.000;0\n2.500.000,5;1.500\n",
             "utility_bps;target_bps\n1\u00a0000\u00a0000;0\n2500000,5;1\u202f500\n",
             "utility_bps,target_bps\n\"1,000,000\",0\n\"2,500,000.5\",\"1,500\"\n",
         }) {
        EXPECT_EQ(demands(text), expected) << text;
    }
}

TEST_F(tables, doubtful_columns_are_refused_with_line_and_cause)
{
    for (const auto& [text, message] :
         std::initializer_list<std::pair<const char*, const char*>>{
             { "utility_bps,targt_bps\n1,2\n", "'targt_bps'; did you mean target_bps?" },
             { "utility_bps,target_kbps\n1,2\n", "no column named target_bps" },
             { "1,2\n3,4\n", "line 1: the header has no column named utility_bps" },
             { "utility_bps,target_bps,Target bps\n1,2,3\n", "two columns are named" },
             { "utility_bps,target_bps\n1,0\n2,5,3\n", "line 3: the row has 3 columns" },
             { "utility_bps,target_bps\n1,0\n2\n",
               "line 3: target_bps in column 2 is missing" },
             { "utility_bps;target_bps\n1.500;0\n", "ambiguous; write 1.5000 or 1500" },
             { "utility_bps,target_bps\n", "no rows follow" },
         }) {
        EXPECT_THAT(refusal([this, text = text] { demands(text); }), HasSubstr(message))
            << text;
    }
}

using output_files = scratch_folder;

TEST_F(output_files, an_older_file_stays_until_the_commit_and_no_draft_is_left)
{
    const std::string path = saved("old");
    output_file(path).stream() << "abandoned" << std::flush;
    output_file out(path);
    out.stream() << "new" << std::flush;
    EXPECT_EQ(read_text(path), "old");
    out.commit();
    EXPECT_EQ(read_text(path), "new");
    EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder), {}), 1);
}

TEST_F(output_files, a_link_is_written_through)
{
    const std::string target = saved("old");
    std::filesystem::create_symlink(target, folder / "link");
    output_file out(folder / "link");
    out.stream() << "new";
    out.commit();
    EXPECT_EQ(read_text(target), "new");
}

TEST_F(output_files, a_bad_path_is_refused_at_once_and_a_full_disk_fails)
{
    EXPECT_THAT(refusal([&] { output_file(folder / "no" / "file"); }),
                HasSubstr("No such"));
    EXPECT_THAT(refusal([&] { output_file{ folder }; }), HasSubstr("a folder"));
    output_file full("/dev/full");
    full.stream() << "text";
    EXPECT_THROW(full.commit(), std::runtime_error);
}

} // namespace
} // namespace gr::mcaloha::config
