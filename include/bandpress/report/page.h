#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>

namespace bandpress {

using Json = nlohmann::ordered_json;

enum class Page { Run, Batch, Compare };

/// One self-contained HTML page. Its scripts, in src/report/page/, draw it from `data`, whose strings stay text.
std::string renderPage(Page page, const Json& data);

/// The data from which renderPage() made this text, or null.
Json dataOfPage(std::string_view html);

}  // namespace bandpress
