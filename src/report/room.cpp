#include "report/room.h"

#include <fmt/format.h>

#include "bandpress/core/error.h"

namespace bandpress {

namespace {

constexpr double kMegabyte = 1e6;
constexpr double kGigabyte = 1e9;

std::string sizeText(double bytes) {
  return bytes < kGigabyte ? fmt::format("{:.0f} MB", bytes / kMegabyte) : fmt::format("{:.1f} GB", bytes / kGigabyte);
}

}  // namespace

void checkRoom(const std::filesystem::path& folder, const Load& load,
               const std::function<void(const std::string&)>& notice) {
  std::error_code unknown;
  const auto available = static_cast<double>(std::filesystem::space(folder, unknown).available);
  if (!unknown && load.bytes > available)
    throw Error{fmt::format("{}: {} need {} and the disk has {} free; {}", folder.string(), load.what,
                            sizeText(load.bytes), sizeText(available), load.howToGetLess)};
  if (notice && load.bytes > kGigabyte)
    notice(fmt::format("{}: {} will take {}; {}", folder.string(), load.what, sizeText(load.bytes), load.howToGetLess));
}

}  // namespace bandpress
