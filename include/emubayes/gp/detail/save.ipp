#pragma once

#include <ios>
#include <istream>
#include <ostream>
#include <string>
#include <utility>

#include "emubayes/core/detail/access.hpp"
#include "emubayes/core/error.hpp"
#include "emubayes/detail/require.hpp"
#include "emubayes/detail/text.hpp"
#include "emubayes/gp/detail/definition.hpp"
#include "emubayes/gp/detail/file_format.hpp"
#include "emubayes/gp/detail/text_archive.hpp"
#include "emubayes/gp/gaussian_process.hpp"
#include "emubayes/gp/save.hpp"

namespace emubayes {

EMUBAYES_INLINE void save_gp(std::ostream& out, const GaussianProcess& gp) {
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

EMUBAYES_INLINE GaussianProcess load_gp(std::istream& in, const LoadOptions& options) {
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
