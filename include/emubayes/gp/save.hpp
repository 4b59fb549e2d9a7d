#pragma once

#include <boost/crc.hpp>
#include <cstddef>
#include <istream>
#include <iterator>
#include <locale>
#include <ostream>
#include <sstream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "emubayes/core/error.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/gp/gaussian_process.hpp"
#include "emubayes/gp/recipe.hpp"
#include "emubayes/gp/detail/text_archive.hpp"

// The format is described in docs/emulator-file.md.
namespace emubayes {
namespace detail {

inline constexpr std::string_view file_mark = "emubayes-emulator";
inline constexpr Index file_version = 1;

inline std::string checksum_line(std::string_view body) {
  boost::crc_32_type crc;
  crc.process_bytes(body.data(), body.size());
  return text("checksum ", crc.checksum());
}

/// The one description of the file's body, for writing and for reading.
template <class Archive>
void transfer(Archive& archive, Recipe& recipe) {
  std::vector<std::string> kernel{std::string(kernel_name(recipe.kernel))};
  archive.strings("kernel", kernel);
  bool known = false;
  for (const KernelKind kind :
       {KernelKind::squared_exponential, KernelKind::matern52, KernelKind::matern32}) {
    if (kernel.size() != 1 || kernel[0] != kernel_name(kind)) continue;
    recipe.kernel = kind;
    known = true;
  }
  require(known, "its kernel is unknown");
  archive.count("features", recipe.features);
  archive.strings("input_names", recipe.names.inputs);
  archive.strings("output_names", recipe.names.outputs);
  archive.strings("warnings", recipe.fit_warnings);
  archive.notes("notes", recipe.notes);
  archive.matrix("inputs", recipe.inputs);
  archive.matrix("outputs", recipe.outputs);

  Index components = recipe.basis ? recipe.basis->weights.cols() : 0;
  archive.count("components", components);
  const Index outputs = recipe.outputs.cols();
  if (components > 0) {
    Basis& basis = recipe.basis ? *recipe.basis : recipe.basis.emplace();
    archive.vector("offset", basis.offset);
    archive.matrix("weights", basis.weights);
    archive.matrix("projection", basis.projection);
    archive.vector("extra_variance", basis.extra_variance);
    require(basis.extra_variance.size() == outputs && basis.extra_variance.minCoeff() >= 0,
            "'extra_variance' must have a variance for each output");
    require(basis.offset.size() == outputs && basis.weights.rows() == outputs &&
                basis.weights.cols() == components && basis.projection.rows() == components &&
                basis.projection.cols() == outputs,
            "its principal components do not match its outputs");
  }
  recipe.hyperparameters.resize(to_size(components > 0 ? components : outputs));
  recipe.jitters.resize(recipe.hyperparameters.size());
  for (std::size_t j = 0; j < recipe.jitters.size(); ++j) {
    Hyperparameters& gp = recipe.hyperparameters[j];
    archive.number("mean", gp.mean);
    archive.vector("slopes", gp.slopes);
    archive.number("variance", gp.variance);
    archive.vector("length_scales", gp.length_scales);
    archive.number("nugget", gp.nugget);
    archive.number("jitter", recipe.jitters[j]);
    require_between("jitter", recipe.jitters[j], 0, 2 * most_jitter);
  }
}

/// Checks the mark, the version and the checksum, and returns what lies between them.
inline std::string read_body(std::istream& in) {
  require(in.good(), "the emulator file cannot be read");
  std::string content(file_mark.size() + 4, '\0');
  in.read(content.data(), std::ssize(content));
  content.resize(to_size(in.gcount()));
  if (content.starts_with("\xEF\xBB\xBF")) content.erase(0, 3);
  require(!file_mark.starts_with(content), "the emulator file is empty or truncated");
  require(content.starts_with(file_mark), "this is not an emulator file: it does not begin with '",
          file_mark, "'");
  content.append(std::istreambuf_iterator<char>(in), {});
  std::erase(content, '\r');
  const std::size_t first = content.find('\n');
  require(first != std::string::npos, "the emulator file is truncated: it has only one line");
  Index version = 0;
  std::istringstream head(content.substr(file_mark.size(), first - file_mark.size()));
  head.imbue(std::locale::classic());
  require(head >> version && version >= 1,
          "the emulator file is damaged: it has no format version");
  require(version <= file_version, "the emulator file has format version ", version,
          ", which is newer than this release reads (", file_version, "); upgrade emubayes");
  const std::size_t last = content.rfind("\nchecksum ");
  require(last != std::string::npos, "the emulator file is truncated: its last line is missing");
  content.erase(content.find_last_not_of("\n ") + 1);
  require(content.substr(last + 1) == checksum_line(std::string_view(content).substr(0, last + 1)),
          "the emulator file is damaged or truncated: its checksum does not match");
  return content.substr(first, last - first);
}

}  // namespace detail

/// Writes one self-contained text file. Throws std::ios_base::failure if the stream does not take
/// it.
inline void save_gp(std::ostream& out, const GaussianProcess& gp) {
  detail::Recipe recipe = detail::Access::recipe(gp);
  detail::TextWriter writer;
  detail::transfer(writer, recipe);
  const std::string body =
      detail::text(detail::file_mark, ' ', detail::file_version, '\n', writer.str());
  const std::string file = body + detail::checksum_line(body) + '\n';
  if (!out.write(file.data(), std::ssize(file)).flush()) {
    throw std::ios_base::failure("the emulator could not be written");
  }
}

struct LoadOptions {
  Index threads = 0;  ///< 0 is one per core.
};

/// Refuses a truncated, damaged or newer file with the reason.
inline GaussianProcess load_gp(std::istream& in, const LoadOptions& options = {}) {
  detail::TextReader reader(detail::read_body(in));
  detail::Recipe recipe;
  try {
    detail::transfer(reader, recipe);
    reader.finish();
  } catch (const InputError& error) {
    detail::refuse("the emulator file is damaged: ", error.what());
  }
  return GaussianProcess(std::move(recipe), options.threads);
}

}  // namespace emubayes
