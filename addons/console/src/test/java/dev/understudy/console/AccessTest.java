package dev.understudy.console;

import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.net.InetAddresses;
import java.net.InetAddress;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The rules for addresses, tried without opening any socket. */
class AccessTest {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  private final Access local = new Access(LOOPBACK, null, Set.of());

  @ParameterizedTest
  @ValueSource(strings = {"0.0.0.0", "::", "192.0.2.7"})
  void anAddressOtherThanLoopbackNeedsAToken(String literal) {
    InetAddress address = InetAddresses.forString(literal);
    String problem =
        assertThrows(IllegalStateException.class, () -> new Access(address, null, Set.of()))
            .getMessage();
    assertTrue(problem.contains(literal), problem);
    assertFalse(new Access(address, "0123456789abcdef", Set.of()).admits(null));
  }

  @ParameterizedTest
  @ValueSource(strings = {"localhost", "LocalHost:9000", "127.0.0.1:80", "[::1]:80", "[::1]"})
  void loopbackIsKnownOnAnyPortForTheSakeOfTunnels(String host) {
    assertTrue(local.knowsHost(List.of(host), LOOPBACK));
    assertFalse(local.knowsHost(List.of(host, host), LOOPBACK));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "localhost.example",
        "127.0.0.1.example",
        "localhost:x",
        "[::1",
        "192.0.2.7",
        "0.0.0.0"
      })
  void otherHostsAreForeign(String host) {
    assertFalse(local.knowsHost(List.of(host), LOOPBACK));
  }

  @Test
  void theAddressThatARequestArrivedAtIsKnownInAnySpelling() {
    InetAddress arrivedAt = InetAddresses.forString("2001:db8::7");
    assertTrue(local.knowsHost(List.of("[2001:DB8:0::7]:80"), arrivedAt));
    assertFalse(local.knowsHost(List.of("[2001:db8::8]:80"), arrivedAt));
  }
}
