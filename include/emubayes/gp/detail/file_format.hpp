#pragma once

#include <cstddef>
#include <iosfwd>
#include <string>
#include <string_view>
#include <vector>

#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/require.hpp"
#include "emubayes/gp/detail/definition.hpp"
#include "emubayes/gp/detail/kernel_kinds.hpp"
#include "emubayes/gp/detail/latent_gp.hpp"
#include "emubayes/gp/hyperparameters.hpp"
#include "emubayes/gp/kernel.hpp"

// The format is described in docs/emulator-file.md.
namespace emubayes::detail {

inline constexpr std::string_view file_mark = "emubayes-emulator";
inline constexpr Index file_version = 2;

/// The oldest version that can hold it, so that older releases read what they can.
inline Index version_for(const Recipe& recipe) { return recipe.controls > 0 ? 2 : 1; }

std::string checksum_line(std::string_view body);

/// The one description of the file's body, for writing and for reading.
template <class Archive>
void transfer(Archive& archive, Recipe& recipe, Index format) {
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
  if (format >= 2) archive.count("controls", recipe.controls);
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
    require(basis.extra_variance.size() == outputs && least(basis.extra_variance) >= 0,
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
std::string read_body(std::istream& in, Index& format);

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/gp/detail/file_format.ipp"
#endif
