#pragma once

#include <charconv>
#include <cstddef>
#include <locale>
#include <map>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include "emubayes/core/error.hpp"
#include "emubayes/core/types.hpp"

// Keyed values as words separated by white space. A string is one word: it is quoted, and its
// spaces, control characters, quotes and percent signs are written as %XX.
namespace emubayes::detail {

class TextWriter {
 public:
  TextWriter() {
    out_.imbue(std::locale::classic());
    out_.precision(17);
  }

  [[nodiscard]] std::string str() const { return out_.str(); }
  void count(std::string_view key, Index value) { out_ << key << ' ' << value << '\n'; }
  void number(std::string_view key, double value) { out_ << key << ' ' << value << '\n'; }

  void vector(std::string_view key, const Vector& values) {
    out_ << key << ' ' << values.size();
    for (const double value : values) out_ << ' ' << value;
    out_ << '\n';
  }

  void matrix(std::string_view key, const Matrix& values) {
    out_ << key << ' ' << values.rows() << ' ' << values.cols() << '\n';
    for (Index i = 0; i < values.rows(); ++i) {
      for (Index j = 0; j < values.cols(); ++j)
        out_ << values(i, j) << (j + 1 < values.cols() ? ' ' : '\n');
    }
  }

  void strings(std::string_view key, const std::vector<std::string>& values) {
    constexpr std::string_view digits = "0123456789ABCDEF";
    out_ << key << ' ' << values.size();
    for (const std::string& value : values) {
      out_ << " \"";
      for (const char c : value) {
        const auto byte = static_cast<unsigned char>(c);
        if (byte <= ' ' || c == '"' || c == '%') {
          out_ << '%' << digits[byte / 16U] << digits[byte % 16U];
        } else {
          out_ << c;
        }
      }
      out_ << '"';
    }
    out_ << '\n';
  }

  void notes(std::string_view key, const std::map<std::string, std::string>& values) {
    std::vector<std::string> flat;
    for (const auto& [name, value] : values) flat.insert(flat.end(), {name, value});
    strings(key, flat);
  }

 private:
  std::ostringstream out_;
};

/// No size is believed beyond what the text could hold.
class TextReader {
 public:
  explicit TextReader(const std::string& content) : in_(content), limit_(std::ssize(content)) {
    in_.imbue(std::locale::classic());
  }

  void count(std::string_view key, Index& value) {
    expect(key);
    require(in_ >> value && value >= 0, "'", key, "' is not a count");
  }

  void number(std::string_view key, double& value) {
    expect(key);
    value = next_number(key);
  }

  void vector(std::string_view key, Vector& values) {
    values.resize(size(key));
    for (double& value : values) value = next_number(key);
  }

  void matrix(std::string_view key, Matrix& values) {
    const Index rows = size(key);
    Index columns = 0;
    require(in_ >> columns && rows > 0 && columns > 0 && columns <= limit_ / rows, "'", key,
            "' has an impossible size");
    values.resize(rows, columns);
    for (Index i = 0; i < rows; ++i) {
      for (Index j = 0; j < columns; ++j) values(i, j) = next_number(key);
    }
  }

  void strings(std::string_view key, std::vector<std::string>& values) {
    values.clear();
    for (Index left = size(key); left > 0; --left) {
      std::string word;
      require(in_ >> word && word.size() >= 2 && word.front() == '"' && word.back() == '"', "'",
              key, "' has an entry without quotes");
      std::string& value = values.emplace_back();
      for (std::size_t i = 1; i + 1 < word.size(); ++i) {
        auto byte = static_cast<unsigned char>(word[i]);
        if (byte == '%') {
          const char* code = word.data() + i + 1;
          require(i + 3 < word.size() && std::from_chars(code, code + 2, byte, 16).ptr == code + 2,
                  "'", key, "' has a broken % code");
          i += 2;
        }
        value += static_cast<char>(byte);
      }
    }
  }

  void notes(std::string_view key, std::map<std::string, std::string>& values) {
    std::vector<std::string> flat;
    strings(key, flat);
    require(flat.size() % 2 == 0, "'", key, "' has a key without a value");
    for (std::size_t i = 0; i < flat.size(); i += 2) values[flat[i]] = flat[i + 1];
  }

  void finish() {
    std::string word;
    require(!(in_ >> word), "it goes on after its last GP");
  }

 private:
  void expect(std::string_view key) {
    std::string word;
    require(in_ >> word && word == key, "'", key, "' is missing");
  }

  Index size(std::string_view key) {
    Index value = 0;
    count(key, value);
    require(value <= limit_, "'", key, "' has an impossible size");
    return value;
  }

  double next_number(std::string_view key) {
    double value = 0;
    require(static_cast<bool>(in_ >> value), "'", key, "' holds something that is not a number");
    return value;
  }

  std::istringstream in_;
  Index limit_;
};

}  // namespace emubayes::detail
