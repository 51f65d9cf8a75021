vcl 4.1;

backend origin {
  .host = "127.0.0.1";
  .port = "@origin@";
}

# Hit-for-pass costs much less than the default, hit-for-miss.
sub vcl_backend_response {
  if (beresp.http.Cache-Control ~ "no-store") {
    return (pass(1h));
  }
}
