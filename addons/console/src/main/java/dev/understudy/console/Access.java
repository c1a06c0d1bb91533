package dev.understudy.console;

import static com.google.common.base.Preconditions.checkState;
import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Ascii;
import com.google.common.collect.ImmutableSet;
import com.google.common.net.HostAndPort;
import com.google.common.net.InetAddresses;
import java.net.InetAddress;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Who may read the console. Binding loopback is not enough by itself: a web site can point its own
 * name at 127.0.0.1 and have a visitor's browser read the answers. Its requests then carry that
 * name as their host, so only known hosts are served. No name is ever looked up.
 */
final class Access {
  private final byte @Nullable [] token;
  private final ImmutableSet<String> hosts;

  Access(InetAddress bound, @Nullable String token, Set<String> hosts) {
    checkState(
        bound.isLoopbackAddress() || token != null,
        "a console on %s can be reached from other machines; set a token, or bind loopback",
        InetAddresses.toAddrString(bound));
    this.token = token == null ? null : token.getBytes(UTF_8);
    this.hosts = hosts.stream().map(Access::canonical).collect(toImmutableSet());
  }

  /** Judges the Host headers of a request that arrived at the given address. */
  boolean knowsHost(List<String> headers, InetAddress arrivedAt) {
    if (headers.size() != 1) {
      return false;
    }
    try {
      String host = canonical(HostAndPort.fromString(headers.get(0)).getHost());
      return host.equals("localhost")
          || hosts.contains(host)
          || host.equals(canonical(InetAddresses.toAddrString(arrivedAt)))
          || (InetAddresses.isInetAddress(host)
              && InetAddresses.forString(host).isLoopbackAddress());
    } catch (IllegalArgumentException malformed) {
      return false;
    }
  }

  private static String canonical(String host) {
    return InetAddresses.isInetAddress(host)
        ? InetAddresses.toAddrString(InetAddresses.forString(host))
        : Ascii.toLowerCase(host);
  }

  /** Judges a request's Authorization header. */
  boolean admits(@Nullable String authorization) {
    return token == null
        || (authorization != null && MessageDigest.isEqual(secretOf(authorization), token));
  }

  private static byte[] secretOf(String authorization) {
    int space = authorization.indexOf(' ');
    String value = authorization.substring(space + 1).strip();
    String secret =
        switch (Ascii.toLowerCase(authorization.substring(0, space + 1))) {
          case "bearer " -> value;
          case "basic " -> passwordOf(value);
          default -> "";
        };
    return secret.getBytes(UTF_8);
  }

  private static String passwordOf(String encoded) {
    try {
      String pair = new String(Base64.getDecoder().decode(encoded), UTF_8);
      return pair.substring(pair.indexOf(':') + 1);
    } catch (IllegalArgumentException malformed) {
      return "";
    }
  }
}
