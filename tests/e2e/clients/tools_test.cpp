#include "tests/e2e/support/proxy.hpp"

namespace structcache::e2e {

// Real programs, against a folder that is served over HTTP or over HTTPS.
class Tools : public testing::TestWithParam<std::string> {
 protected:
  Tools() {
    origin.answer("*", [this](const Message& request) {
      const auto path = request.target().substr(0, request.target().find('?'));
      const auto file = folder.path("site" + path);
      return std::filesystem::is_regular_file(file) ? fresh(read_file(file)) : response_text(404);
    });
  }

  // Runs a script in the folder, where $PROXY, $SITE and $CA are set.
  Finished shell(const std::string& script) const {
    return run({"env", "-C", folder.path(), "HOME=" + folder.path(), "PROXY=" + proxy.url(),
                "SITE=" + origin.url(), "CA=" + certificate.file(), "sh", "-ec", script});
  }

  void expect_output(const std::string& script, const std::string& expected) const {
    const auto finished = shell(script);
    EXPECT_EQ(finished.status, 0) << finished.err;
    EXPECT_EQ(finished.out, expected) << finished.err;
    proxy.await_statistic("connections", 0);
    EXPECT_GT(proxy.statistic("forwarded"), 0);
  }

  TempFolder folder;
  Certificate certificate;
  Origin origin{{GetParam() == "https" ? &certificate : nullptr}};
  Proxy proxy{{"access.connect_ports=[" + std::to_string(origin.port()) + "]",
               "upstream.ca_file=" + certificate.file(), "tls.listen=127.0.0.1:0",
               "tls.certificate=" + certificate.file(), "tls.key=" + certificate.key()}};
};

INSTANTIATE_TEST_SUITE_P(Over, Tools, testing::Values("http", "https"),
                         [](const auto& scheme) { return scheme.param; });

TEST_P(Tools, Curl) {
  folder.write("site/feed.xml", "<t><i>one</i><i>two</i></t>");
  const auto secure_proxy = "https://localhost:" + std::to_string(proxy.tls_port());
  expect_output(R"(curl -sSf -x "$PROXY" --cacert "$CA" "$SITE/feed.xml"
                   curl -sSf -x )" +
                    secure_proxy + R"( --proxy-cacert "$CA" --cacert "$CA" "$SITE/feed.xml"
                   curl -sSfg --compressed -H 'Accept: text/plain' "$PROXY/$SITE/feed.xml?/t/i[2]")",
                "<t><i>one</i><i>two</i></t><t><i>one</i><i>two</i></t>two\n");
}

TEST_P(Tools, Wget) {
  folder.write("site/file", "content");
  expect_output(
      R"(http_proxy=$PROXY https_proxy=$PROXY wget -nv -O- --ca-certificate "$CA" "$SITE/file")",
      "content");
}

TEST_P(Tools, GitClone) {
  ASSERT_EQ(shell(R"(git init -q work && echo tracked > work/file && git -C work add file
                     git -C work -c user.name=test -c user.email=test@test.invalid commit -qm first
                     git clone -q --bare work site/repo.git)")
                .status,
            0);
  origin.answer("/repo.git/info/refs?service=git-upload-pack", [&](const Message&) {
    return response_text(
        200, {"Content-Type: application/x-git-upload-pack-advertisement"},
        "001e# service=git-upload-pack\n0000" +
            shell("git upload-pack --stateless-rpc --advertise-refs site/repo.git").out);
  });
  origin.answer("/repo.git/git-upload-pack", [&](const Message& request) {
    const auto pack =
        run({"git", "upload-pack", "--stateless-rpc", folder.path("site/repo.git")}, request.body)
            .out;
    return response_text(
        200, {"Content-Type: application/x-git-upload-pack-result", "Transfer-Encoding: chunked"},
        chunk(pack) + chunk(""));
  });
  expect_output(
      R"(GIT_SSL_CAINFO=$CA git -c http.proxy="$PROXY" clone -q "$SITE/repo.git" copy && cat copy/file)",
      "tracked\n");
}

TEST_P(Tools, Apt) {
  if (!is_installed("apt-get")) GTEST_SKIP() << "this system has no apt";
  folder.write(
      "package/DEBIAN/control",
      "Package: sample\nVersion: 1\nArchitecture: all\nMaintainer: test\nDescription: sample\n");
  // Its own root keeps apt from the system's settings and sources.
  folder.write("apt.conf", "Dir \"" + folder.path("root") + "\";\nAPT::Sandbox::User \"root\";\n" +
                               "Acquire::http::Proxy \"" + proxy.url() + "\";\n" +
                               "Acquire::https::Proxy \"" + proxy.url() + "\";\n" +
                               "Acquire::https::CaInfo \"" + certificate.file() + "\";\n");
  folder.write("root/etc/apt/sources.list", "deb [trusted=yes] " + origin.url() + " ./\n");
  folder.write("root/var/lib/dpkg/status", "");
  expect_output(R"sh(mkdir -p site root/var/lib/apt/lists/partial root/var/cache/apt
                   chmod 755 package/DEBIAN && dpkg-deb --build package site/sample.deb >&2
                   { cat package/DEBIAN/control
                     echo "Filename: sample.deb"
                     echo "Size: $(wc -c < site/sample.deb)"
                     echo "SHA256: $(sha256sum < site/sample.deb | cut -c-64)"; } > site/Packages
                   export APT_CONFIG="$PWD/apt.conf"
                   apt-get update >&2 && apt-get download sample >&2
                   dpkg-deb --field sample_1_all.deb Package)sh",
                "sample\n");
}

}  // namespace structcache::e2e
