package dev.understudy.nats.connection;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.base.Ascii;
import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableList;
import com.google.common.net.InetAddresses;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The servers of a URL, apart from the secret that it may hold. Opens no connection and looks up no
 * name. No error quotes the URL, since a mistyped one can have a password anywhere in it.
 *
 * @param servers each as {@code scheme://host:port}
 * @param userInfo {@code user:password} or a token, from the first server that has one
 */
public record Address(ImmutableList<URI> servers, @Nullable String userInfo) {
  private static final int DEFAULT_PORT = 4222;
  private static final String FORM =
      "expected nats://host:port or tls://host:port, several separated by commas, with any special"
          + " characters in a password percent-encoded";

  public static Address parse(String url) {
    checkNotNull(url, "url must not be null");
    ImmutableList.Builder<URI> servers = ImmutableList.builder();
    String userInfo = null;
    for (String part : Splitter.on(',').trimResults().split(url)) {
      URI server = parseServer(part);
      checkArgument(
          userInfo == null || server.getUserInfo() == null || userInfo.equals(server.getUserInfo()),
          "the servers of one broker URL must share their credentials");
      userInfo = userInfo == null ? server.getUserInfo() : userInfo;
      int port = server.getPort() == -1 ? DEFAULT_PORT : server.getPort();
      servers.add(
          URI.create(
              Ascii.toLowerCase(server.getScheme()) + "://" + server.getHost() + ":" + port));
    }
    return new Address(servers.build(), userInfo);
  }

  private static URI parseServer(String text) {
    URI server;
    try {
      server = new URI(text);
    } catch (URISyntaxException quotesTheUrl) {
      throw new IllegalArgumentException("the broker URL is malformed: " + FORM);
    }
    String scheme = Ascii.toLowerCase(String.valueOf(server.getScheme()));
    checkArgument(
        scheme.equals("nats") || scheme.equals("tls"),
        "the broker URL has no known scheme: %s",
        FORM);
    checkArgument(server.getHost() != null, "the broker URL has no valid host: %s", FORM);
    checkArgument(
        server.getPort() != 0 && server.getPort() <= 65_535,
        "the broker URL's port is not between 1 and 65535");
    checkArgument(
        server.getPath().length() <= 1 && server.getQuery() == null && server.getFragment() == null,
        "the broker URL has something after its port: %s",
        FORM);
    return server;
  }

  /** One {@code tls://} server is enough: the connection then uses TLS with all of them. */
  public boolean asksForTls() {
    return servers.stream().anyMatch(server -> server.getScheme().equals("tls"));
  }

  /** Each argument is true if the connection has that protection or the user has waived it. */
  public void checkProtected(boolean tls, boolean credentials) {
    for (URI server : servers) {
      if (!isLoopback(server.getHost())) {
        checkArgument(
            tls,
            "%s is not loopback, so it needs TLS; use a tls:// URL, or waive this with"
                + " allowPlaintext()",
            server);
        checkArgument(
            credentials,
            "%s is not loopback, so it needs credentials; give a password, a token or a"
                + " credentials file, or waive this with allowAnonymous()",
            server);
      }
    }
  }

  private static boolean isLoopback(String host) {
    return InetAddresses.isUriInetAddress(host)
        ? InetAddresses.forUriString(host).isLoopbackAddress()
        : Ascii.equalsIgnoreCase(host, "localhost");
  }

  @Override
  public String toString() {
    return servers.stream().map(URI::toString).collect(Collectors.joining(","));
  }
}
