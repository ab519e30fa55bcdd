#include "bandpress/core/table.h"

#include "bandpress/core/error.h"

namespace bandpress {

const std::vector<double>& Table::column(const std::string& name) const {
  for (const Column& candidate : columns)
    if (candidate.name == name) return candidate.values;
  throw Error{"the table has no column " + name};
}

double Table::figure(const std::string& name) const {
  for (const auto& [candidate, value] : figures)
    if (candidate == name) return value;
  throw Error{"the table has no figure " + name};
}

}  // namespace bandpress
