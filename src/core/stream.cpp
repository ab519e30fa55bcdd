#include "bandpress/core/stream.h"

#include <fmt/format.h>

#include "bandpress/core/error.h"

namespace bandpress {

void expectRows(ConstBlock block, std::size_t channels) {
  if (block.rows() != channels)
    throw Error{fmt::format("a block of {} row(s) does not fit audio of {} channel(s)", block.rows(), channels)};
}

}  // namespace bandpress
