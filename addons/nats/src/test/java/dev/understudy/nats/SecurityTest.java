package dev.understudy.nats;

import static dev.understudy.fixtures.Rig.until;
import static dev.understudy.nats.Testbed.assertMentions;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;

import com.google.common.base.Throwables;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import javax.net.ssl.SSLHandshakeException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class SecurityTest {
  @RegisterExtension final Testbed bed = new Testbed();

  @Test
  void wrongCredentialsAreRefusedAndNoSecretIsLogged() throws Exception {
    List<String> logged = bed.captureLog();
    String users = "authorization { user: app, password: \"r1ght@s3cret\" }";
    bed.restart(users);
    String server = "127.0.0.1:" + bed.server().port();
    Broker broker = bed.own(Broker.connect("nats://app:r1ght%40s3cret@" + server));
    Inbox<String> inbox = broker.inbox(Testbed.jobs());
    inbox.tell("accepted");

    for (String who : List.of("app:wrong-s3cret@", "s3cret-token@", "")) {
      BrokerException e =
          assertThrows(BrokerException.class, () -> Broker.connect("nats://" + who + server));
      assertMentions(e, "Authorization Violation");
      logged.add(Throwables.getStackTraceAsString(e));
    }
    bed.restart(users);
    inbox.tell("after the reconnect");

    assertEquals(2, inbox.size());
    until(() -> logged.stream().anyMatch(line -> line.equals("Reconnected to nats://" + server)));
    logged.add(broker.toString());
    assertEquals(List.of(), logged.stream().filter(line -> line.contains("s3cret")).toList());
  }

  @Test
  void revokedCredentialsFailCallersAndPoolsInsteadOfHangingThem() throws Exception {
    bed.restart("authorization { token: old }");
    Broker broker = bed.own(Broker.builder(bed.server().url()).token("old").connect());
    Inbox<String> inbox = broker.inbox(Testbed.jobs());
    CompletableFuture<String> reply = inbox.ask("accepted", Codec.string(), Testbed.LONG);

    Serving serving =
        broker
            .inbox(InboxSpec.of("other", Codec.string()))
            .serve(bed.system(), 1, Codec.string(), text -> text);

    bed.restart("authorization { token: new }");

    assertMentions(Testbed.failureOf(reply, BrokerException.class), "Authorization Violation");
    Throwable ended = serving.termination().get().failure().orElseThrow();
    assertMentions(Throwables.getRootCause(ended), "Authorization Violation");
    Broker renewed = bed.own(Broker.builder(bed.server().url()).token("new").connect());
    assertEquals(1, renewed.inbox(Testbed.jobs()).size());
  }

  @Test
  void theCertificateMustBeTrustedAndCarryTheNameInTheUrl() throws Exception {
    Path certificate = certificateForLocalhost();
    bed.restart(
        "tls { cert_file: cert.pem, key_file: key.pem, timeout: 60 }\n"
            + "authorization { user: app, password: right }");
    int port = bed.server().port();
    String url = "tls://localhost:" + port;
    String password = "right";
    Broker broker = Broker.builder(url).trust(certificate).password("app", password).connect();
    Inbox<String> inbox = bed.own(broker).inbox(Testbed.jobs());
    inbox.tell("accepted");

    // The same server and the same trusted certificate, under a name that it does not carry.
    BrokerException wrongName =
        assertThrows(
            BrokerException.class,
            Broker.builder("tls://127.0.0.1:" + port).trust(certificate)::connect);
    BrokerException untrusted = assertThrows(BrokerException.class, () -> Broker.connect(url));

    assertInstanceOf(SSLHandshakeException.class, wrongName.getCause());
    assertMentions(wrongName, "No subject alternative names matching IP address 127.0.0.1");
    assertInstanceOf(SSLHandshakeException.class, untrusted.getCause());
    assertEquals(1, inbox.size());
  }

  @Test
  void tlsNeverFallsBackToPlaintext() {
    assertMentions(
        assertThrows(
            BrokerException.class, () -> Broker.connect("tls://127.0.0.1:" + bed.server().port())),
        "SSL connection wanted");
  }

  private Path certificateForLocalhost() throws Exception {
    Path store = bed.directory().resolve("server.p12");
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "keytool").toString());
    command.addAll(
        List.of(
            "-genkeypair",
            "-keyalg",
            "EC",
            "-alias",
            "server",
            "-dname",
            "CN=test",
            "-ext",
            "san=dns:localhost",
            "-storepass",
            "unused",
            "-keystore",
            store.toString()));
    Process keytool = new ProcessBuilder(command).redirectErrorStream(true).start();
    String output = new String(keytool.getInputStream().readAllBytes(), US_ASCII);
    assertEquals(0, keytool.waitFor(), output);
    KeyStore keys = KeyStore.getInstance(store.toFile(), "unused".toCharArray());
    writePem("key.pem", "PRIVATE KEY", keys.getKey("server", "unused".toCharArray()).getEncoded());
    return writePem("cert.pem", "CERTIFICATE", keys.getCertificate("server").getEncoded());
  }

  private Path writePem(String file, String label, byte[] der) throws IOException {
    String body = Base64.getMimeEncoder().encodeToString(der);
    return Files.writeString(
        bed.directory().resolve(file),
        "-----BEGIN " + label + "-----\n" + body + "\n-----END " + label + "-----\n");
  }
}
