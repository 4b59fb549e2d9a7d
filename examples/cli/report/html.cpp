#include "cli/report/html.hpp"

#include "support/text.hpp"

namespace cli {
namespace {

constexpr const char* page_head = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.45 Helvetica, Arial, sans-serif; color: #222; background: #fff;
       max-width: 1120px; margin: 2em auto; padding: 0 1.2em; overflow-wrap: anywhere }
h1 { font-size: 1.7em; margin-bottom: .2em }
h2 { font-size: 1.25em; margin: 1.7em 0 .5em; border-bottom: 1px solid #ddd }
h3 { font-size: 1em; margin: 1.2em 0 .3em }
p { max-width: 56em; margin: .6em 0 }
.alarm, .warning, .fine { padding: .5em .9em; border-left: 5px solid }
.alarm { background: #fde7e2; border-color: #d55e00; font-weight: bold }
.warning { background: #fff5dd; border-color: #e69f00 }
.fine { background: #e8f6f1; border-color: #009e73 }
.aside { color: #555 }
.wide { overflow-x: auto; margin: .6em 0 }
.figure { max-width: 100%; height: auto }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { padding: .2em .8em; text-align: right; white-space: nowrap }
th { border-bottom: 1px solid #888 }
th:first-child, td:first-child { text-align: left }
tr:nth-child(even) { background: #f5f5f5 }
pre { background: #f5f5f5; padding: .7em; white-space: pre-wrap }
summary { cursor: pointer; color: #0072b2; margin: .5em 0 }
</style>
)";

}  // namespace

Page::Page(const std::string& title) : html_(page_head) {
  element("title", title);
  html_ += "</head>\n<body>\n";
  element("h1", title);
}

Page& Page::element(const std::string& tag, const std::string& text, const std::string& style) {
  html_ += "<" + tag + (style.empty() ? "" : " class='" + style + "'") + ">" +
           support::escape_markup(text) + "</" + tag + ">\n";
  return *this;
}

Page& Page::table(const Cells& cells) {
  html_ += "<div class='wide'><table>\n";
  for (const Strings& row : cells) {
    html_ += "<tr>";
    for (const std::string& cell : row) element(&row == &cells.front() ? "th" : "td", cell);
    html_ += "</tr>\n";
  }
  html_ += "</table></div>\n";
  return *this;
}

Page& Page::figure(const support::Figure& figure) {
  html_ += "<div class='wide'>" + figure.svg() + "</div>\n";
  return *this;
}

Page& Page::fold(const std::string& label) {
  html_ += "<details>";
  return element("summary", label);
}

Page& Page::end_fold() {
  html_ += "</details>\n";
  return *this;
}

}  // namespace cli
