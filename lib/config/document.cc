// SPDX-License-Identifier: GPL-3.0-or-later
#include "config/document.h"

#include "config/text_file.h"
#include "config/words.h"

#include <nlohmann/json.hpp>
#include <yaml-cpp/depthguard.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

namespace gr::mcaloha::config {

namespace {

using shape = element::shape;

[[noreturn]] void refuse_nesting(const std::string& path, int line)
{
    refuse_at(path, line, "values are nested deeper than the limit of {}", max_nesting);
}

element from_json(const nlohmann::ordered_json& value)
{
    if (value.is_null()) {
        return {};
    }
    if (value.is_primitive()) {
        return { .is = shape::scalar,
                 .text = value.is_string() ? value.get<std::string>() : value.dump() };
    }
    element parent{ .is = value.is_array() ? shape::sequence : shape::mapping };
    for (const auto& item : value.items()) {
        parent.children.push_back(from_json(item.value()));
        parent.children.back().key = value.is_object() ? item.key() : "";
    }
    return parent;
}

/// A result can be far larger than what the YAML parser reads in good time.
std::optional<element> as_result(const std::string& path, const std::string& text)
{
    using json = nlohmann::ordered_json;
    const auto keep = [&](int depth, json::parse_event_t event, const json& value) {
        if (depth > max_nesting) {
            refuse_nesting(path, 0);
        }
        return depth != 1 || event != json::parse_event_t::key || value == "format" ||
               value == "config";
    };
    const json result =
        json::parse(text, keep, /*allow_exceptions=*/false, /*ignore_comments=*/true);
    return result.contains("config") ? std::optional(from_json(result)) : std::nullopt;
}

/// Copies a YAML tree, in which aliases can make cycles or repeat a part without end.
class yaml_copier
{
public:
    explicit yaml_copier(const std::string& path) : d_path(path) {}

    element copy(const YAML::Node& node, int depth)
    {
        element result{ .line = node.Mark().line + 1 };
        if (depth > max_nesting) {
            refuse_nesting(d_path, result.line);
        }
        if (node.IsScalar()) {
            result.is = shape::scalar;
            result.text = node.Scalar();
        } else if (node.IsSequence()) {
            result.is = shape::sequence;
            for (const auto& item : node) {
                result.children.push_back(copy(item, depth + 1));
            }
        } else if (node.IsMap()) {
            result.is = shape::mapping;
            for (const auto& pair : node) {
                element& child =
                    result.children.emplace_back(copy(pair.second, depth + 1));
                child.key = pair.first.Scalar();
                child.line = pair.first.Mark().line + 1;
                d_bytes += child.key.size();
            }
        }
        d_bytes += result.text.size();
        if (++d_values > max_yaml_values || d_bytes > max_text_mib << 20) {
            refuse_at(d_path, 0, "its values pass the limit of {} in number or {} MiB",
                      max_yaml_values, max_text_mib);
        }
        return result;
    }

private:
    const std::string& d_path;
    int d_values = 0;
    std::size_t d_bytes = 0;
};

struct tidy_yaml {
    std::string text;
    int tab_line = 0; ///< the first that a tab indented, if any
};

/// Undoes what a copy from a web page brings along. A tab that indents, which YAML
/// forbids, becomes two spaces: the width of the "- " before a list's item.
tidy_yaml tidied(std::string_view text)
{
    static constexpr std::string_view no_break_space = "\u00a0";
    tidy_yaml tidy;
    for (int number = 1; !text.empty(); ++number) {
        std::string_view line = text.substr(0, text.find('\n'));
        text.remove_prefix(std::min(line.size() + 1, text.size()));
        const std::string_view content = trimmed(line);
        if (content.empty() || content.starts_with('#') || content.starts_with("```")) {
            line = {};
        }
        for (; line.starts_with(' ') || line.starts_with('\t'); line.remove_prefix(1)) {
            tidy.text += line[0] == '\t' ? "  " : " ";
            tidy.tab_line =
                tidy.tab_line == 0 && line[0] == '\t' ? number : tidy.tab_line;
        }
        for (std::size_t at = 0; (at = line.find(no_break_space)) != line.npos;) {
            tidy.text.append(line.substr(0, at)).append(" ");
            line.remove_prefix(at + no_break_space.size());
        }
        tidy.text.append(line).append("\n");
    }
    return tidy;
}

/// YAML::Load ignores all after the first document, and YAML::LoadAll of yaml-cpp 0.7
/// never returns from a stray comma.
void require_one_document(const std::string& path, const std::string& yaml)
{
    struct : YAML::EventHandler {
        int line = 0;
        using mark = const YAML::Mark&;
        using word = const std::string&;
        using style = YAML::EmitterStyle::value;
        void OnDocumentStart(mark start) override { line = start.line + 1; }
        void OnDocumentEnd() override {}
        void OnNull(mark, YAML::anchor_t) override {}
        void OnAlias(mark, YAML::anchor_t) override {}
        void OnScalar(mark, word, YAML::anchor_t, word) override {}
        void OnSequenceStart(mark, word, YAML::anchor_t, style) override {}
        void OnSequenceEnd() override {}
        void OnMapStart(mark, word, YAML::anchor_t, style) override {}
        void OnMapEnd() override {}
    } starts;
    std::istringstream input(yaml);
    YAML::Parser parser(input);
    if (parser.HandleNextDocument(starts) && parser.HandleNextDocument(starts)) {
        refuse_at(path, starts.line,
                  "a second YAML document starts here; look for a stray --- or indent");
    }
}

element from_yaml(const std::string& path, const std::string& text)
{
    if (text.size() > max_yaml_mib << 20) {
        refuse_at(path, 0, "the file is larger than the limit of {} MiB for settings",
                  max_yaml_mib);
    }
    const tidy_yaml yaml = tidied(text);
    try {
        require_one_document(path, yaml.text);
        return yaml_copier(path).copy(YAML::Load(yaml.text), 0);
    } catch (const YAML::DeepRecursion& error) {
        refuse_nesting(path, error.mark.line + 1);
    } catch (const YAML::Exception& error) {
        refuse_at(path, error.mark.line + 1, "this is not valid YAML: {}{}", error.msg,
                  yaml.tab_line == 0
                      ? ""
                      : fmt::format("; a tab indents line {}", yaml.tab_line));
    }
}

} // namespace

element read_document(const std::string& path)
{
    const std::string text = read_text(path);
    auto result = as_result(path, text);
    return result ? std::move(*result) : from_yaml(path, text);
}

} // namespace gr::mcaloha::config
