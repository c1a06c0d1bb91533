package dev.understudy.nats;

import static dev.understudy.nats.Testbed.assertMentions;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.base.Throwables;
import dev.understudy.nats.connection.Address;
import dev.understudy.nats.serving.RetrySpec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.io.TempDir;

/** The checks that need no server. Nothing here opens a connection. */
class SettingsTest {
  private static IllegalArgumentException assertRefused(Executable call, String reason) {
    IllegalArgumentException e = assertThrows(IllegalArgumentException.class, call);
    assertMentions(e, reason);
    return e;
  }

  @Test
  void loopbackNeedsNoProtection() {
    for (String host :
        List.of("localhost", "LOCALHOST:1", "127.0.0.1", "127.9.9.9:5", "[::1]:4222")) {
      assertFalse(Broker.builder("nats://" + host).checkedOptions().build().isTLSRequired());
    }
  }

  @Test
  void anyOtherHostNeedsTlsAndCredentials() {
    for (String host :
        List.of(
            "broker.invalid",
            "localhost.invalid",
            "127.0.0.1.invalid",
            "192.0.2.1",
            "0.0.0.0",
            "[2001:db8::1]")) {
      assertRefused(Broker.builder("nats://" + host).token("t")::checkedOptions, "needs TLS");
      assertRefused(Broker.builder("tls://" + host)::checkedOptions, "needs credentials");
      assertRefused(
          Broker.builder("nats://localhost, nats://" + host)::checkedOptions, "needs TLS");
      assertTrue(Broker.builder("tls://u:p@" + host).checkedOptions().build().isTLSRequired());
    }
  }

  @Test
  void eachWaiverWaivesOneThing() {
    String url = "nats://broker.invalid";
    assertRefused(Broker.builder(url).allowPlaintext()::checkedOptions, "needs credentials");
    assertRefused(Broker.builder(url).allowAnonymous()::checkedOptions, "needs TLS");
    assertFalse(
        Broker.builder(url)
            .allowPlaintext()
            .allowAnonymous()
            .checkedOptions()
            .build()
            .isTLSRequired());
    assertTrue(
        Broker.builder("tls://broker.invalid")
            .allowPlaintext()
            .token("t")
            .checkedOptions()
            .build()
            .isTLSRequired());
  }

  @Test
  void aUrlsSecretIsSplitOff() {
    Address address = Address.parse(" NATS://me:p%40ss@a.invalid/ ,tls://b.invalid:5");
    assertEquals("nats://a.invalid:4222,tls://b.invalid:5", address.toString());
    assertEquals("me:p@ss", address.userInfo());
  }

  @Test
  void aBadUrlIsRefusedWithoutQuotingIt() {
    for (String url :
        List.of(
            "",
            "me:s3cret@localhost",
            "opentls://me:s3cret@localhost",
            "nats://me:s3cret @localhost",
            "nats://me:s3cret/x@localhost",
            "nats://me:1/s3cret@localhost",
            "nats://me:1#s3cret@localhost",
            "nats://me:s3cret,x@localhost",
            "nats://me:s3cret@localhost:99999",
            "nats://me:s3cret@localhost,",
            "nats://me:s3cret@localhost,nats://me:other@localhost")) {
      Throwable failure = assertRefused(() -> Broker.builder(url), "broker URL");
      assertFalse(Throwables.getStackTraceAsString(failure).contains("s3cret"), url);
    }
  }

  @Test
  void badFilesAreNamed(@TempDir Path directory) throws IOException {
    Broker.Builder builder = Broker.builder("nats://localhost");
    Path empty = Files.createFile(directory.resolve("empty.pem"));
    assertRefused(() -> builder.trust(empty), "empty.pem");
    assertRefused(() -> builder.trust(directory.resolve("missing.pem")), "missing.pem");
    assertRefused(
        () -> builder.credentialsFile(directory.resolve("missing.creds")), "missing.creds");
  }

  @Test
  void badInboxSettingsAreQuoted() {
    for (String name : List.of("", "a.b", "a b", "*", "x".repeat(65))) {
      assertRefused(() -> InboxSpec.of(name, Codec.string()), '"' + name + '"');
    }
    assertRefused(() -> Testbed.jobs().withCapacity(0), "got 0");
    assertRefused(() -> Testbed.jobs().withReplicas(6), "got 6");
    assertRefused(() -> Testbed.jobs().withMaxDeliveries(0), "got 0");
    assertRefused(() -> Testbed.jobs().withAckWait(Duration.ZERO), "PT0S");
    assertRefused(
        () -> Testbed.jobs().withBackoff(Duration.ofSeconds(2), Duration.ofSeconds(1)), "PT2S");
  }

  @Test
  void backoffDoublesAndStaysWithinItsCap() {
    RetrySpec spec =
        Testbed.jobs().withBackoff(Duration.ofSeconds(1), Duration.ofMinutes(1)).retries();
    for (int delivery = 1; delivery <= 6; delivery++) {
      long millis = spec.backoffAfter(delivery).toMillis();
      long base = 1000L << (delivery - 1);
      assertTrue(millis >= base && millis <= base * 1.2, delivery + ": " + millis);
    }
    assertEquals(Duration.ofMinutes(1), spec.backoffAfter(7));
    assertEquals(Duration.ofMinutes(1), spec.backoffAfter(Integer.MAX_VALUE));
  }
}
