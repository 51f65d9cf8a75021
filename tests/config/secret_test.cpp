#include "config/secret.hpp"

#include <filesystem>
#include <fstream>

#include <gmock/gmock.h>
#include <unistd.h>

#include "config/values/error.hpp"

namespace structcache::config {
namespace {

ClusterSecrets secrets_in(const std::string& content) {
  const auto file = testing::TempDir() + "structcache-secret-" + std::to_string(getpid());
  std::ofstream(file, std::ios::binary) << content;
  const std::shared_ptr<void> removal(nullptr, [&](void*) { std::filesystem::remove(file); });
  return read_cluster_secrets("", file);
}

TEST(ClusterSecrets, AreOneALineHoweverTheFileWasSaved) {
  for (const auto* content : {"one two\nthree", "one two\r\nthree\r\n", "one two\rthree\r",
                              "\xEF\xBB\xBF\n one two\t\n\n  \n\xEF\xBB\xBFthree \n\n"}) {
    EXPECT_THAT(secrets_in(content).all, testing::ElementsAre("one two", "three")) << content;
  }
  const std::string hex(64, 'a');
  const std::string base64(64, 'z');
  EXPECT_THAT(secrets_in(hex + "\n" + hex).all, testing::ElementsAre(hex, hex));
  EXPECT_THAT(secrets_in(base64 + "\n\nold").all, testing::ElementsAre(base64, "old"));
  EXPECT_THAT(read_cluster_secrets("a\nb", "").all, testing::ElementsAre("a\nb"));
}

TEST(ClusterSecrets, OneThingInSeveralLinesIsOneSecret) {
  const std::string full(76, 'z');
  const std::vector<std::string> contents = {full + "\nzz==",
                                             full + "\r\n" + full + "\r\nzz",
                                             std::string(64, 'z') + "\nzz",
                                             std::string(60, 'a') + "\naaaa",
                                             "a\n\x91\x02z",
                                             "# our secret\nword",
                                             "-----BEGIN KEY-----\nzz\n-----END KEY-----"};
  for (const auto& content : contents) {
    const auto secrets = secrets_in(content + "\n");
    EXPECT_THAT(secrets.all, testing::ElementsAre(content));
    EXPECT_THAT(secrets.remark, testing::HasSubstr("is one secret, as it "));
  }
}

TEST(ClusterSecrets, NoneIsRefused) {
  EXPECT_THAT([] { secrets_in("\r\n \n"); },
              testing::ThrowsMessage<Error>(testing::HasSubstr("holds no secret")));
}

TEST(ClusterSecrets, ThreeLinesAreOneSecretAsInTheFirstRelease) {
  const auto secrets = secrets_in("a\nb\n\nc");
  EXPECT_THAT(secrets.all, testing::ElementsAre("a\nb\n\nc"));
  EXPECT_THAT(secrets.remark, testing::HasSubstr("more than two lines"));
}

}  // namespace
}  // namespace structcache::config
