#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

namespace bandpress {

using Json = nlohmann::ordered_json;

enum class Page { Run, Batch };

/// One self-contained HTML page. Its scripts, in src/report/page/, draw it from `data`, whose strings stay text.
std::string renderPage(Page page, const Json& data);

}  // namespace bandpress
