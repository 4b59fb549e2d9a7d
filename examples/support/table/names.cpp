#include "support/table/names.hpp"

#include <algorithm>
#include <numeric>

#include "support/text.hpp"

namespace support {
namespace {

// Counts insertions, deletions, replacements and swaps of neighbours.
std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> older(b.size() + 1);
  std::vector<std::size_t> old(b.size() + 1);
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::optional<std::size_t> find_name(const std::vector<std::string>& names, std::string_view name,
                                     std::string_view kind, const Place& place) {
  name = trim(name);
  if (name.empty()) return std::nullopt;
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (names[i] == name) found.push_back(i);
  }
  if (found.size() > 1) {
    throw BadInput(place, "the " + std::string(kind) + " " + in_quotes(name) + " appears " +
                              std::to_string(found.size()) + " times; keep or rename one");
  }
  if (found.empty()) {
    const std::string folded = fold_case(name);
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (fold_case(names[i]) == folded) found.push_back(i);
    }
  }
  if (found.size() > 1) {
    throw BadInput(place, in_quotes(name) + " could be the " + std::string(kind) + " " +
                              in_quotes(names[found[0]]) + " or " + in_quotes(names[found[1]]) +
                              "; use the same letter case");
  }
  return found.empty() ? std::nullopt : std::optional(found[0]);
}

std::optional<std::size_t> nearest_name(const std::vector<std::string>& names,
                                        std::string_view name) {
  const std::string wanted = fold_case(shorten(name, 80));
  std::optional<std::size_t> nearest;
  std::size_t fewest = (wanted.size() + 1) / 2 + 1;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (names[i].empty()) continue;
    const std::string candidate = fold_case(shorten(names[i], 80));
    std::size_t edits = edit_distance(wanted, candidate);
    if (edits >= std::max(wanted.size(), candidate.size())) continue;
    if (candidate.starts_with(wanted)) edits = std::min(edits, (wanted.size() + 1) / 2);
    if (edits < fewest) {
      fewest = edits;
      nearest = i;
    }
  }
  return nearest;
}

std::size_t match_name(const std::vector<std::string>& names, std::string_view name,
                       std::string_view kind, const Place& place) {
  if (const auto found = find_name(names, name, kind, place)) return *found;
  std::string cause = "there is no " + std::string(kind) + " " + in_quotes(name);
  if (const auto nearest = nearest_name(names, name)) {
    throw BadInput(place, cause + "; the nearest is " + in_quotes(names[*nearest]));
  }
  constexpr std::size_t listed = 8;
  for (std::size_t i = 0; i < std::min(names.size(), listed); ++i) {
    cause += (i == 0 ? "; there are " : ", ") + in_quotes(names[i]);
  }
  if (names.size() > listed) cause += " and " + std::to_string(names.size() - listed) + " more";
  throw BadInput(place, cause);
}

}  // namespace support
