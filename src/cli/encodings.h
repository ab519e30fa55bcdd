#pragma once

#include <optional>

#include "bandpress/io/input_file.h"

#include "cli/command.h"

namespace bandpress::cli {

/// --encoding. Its default is among the choices, even if it is no encoding, as "same" is.
Option encodingOption(std::string& name);
std::optional<Encoding> encodingNamed(const std::string& name);

}  // namespace bandpress::cli
