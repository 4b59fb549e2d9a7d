#pragma once

#include <string>

#include "cli/console.hpp"
#include "support/plot/plot.hpp"

namespace cli {

/// Builds a page. All text is escaped here, so that no name can become markup.
class Page {
 public:
  explicit Page(const std::string& title);

  /// `style` is one of the page's classes: alarm, warning, fine or aside.
  Page& element(const std::string& tag, const std::string& text, const std::string& style = {});
  Page& paragraph(const std::string& text) { return element("p", text); }
  Page& table(const Cells& cells);
  Page& figure(const support::Figure& figure);

  /// What comes between these two is shown on a click.
  Page& fold(const std::string& label);
  Page& end_fold();

  [[nodiscard]] std::string str() const { return html_ + "</body>\n</html>\n"; }

 private:
  std::string html_;
};

}  // namespace cli
