package dev.understudy.console;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorSystem;
import dev.understudy.fixtures.Rig;
import java.io.IOException;
import java.net.InetAddress;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ConsoleSnippetsTest {
  @RegisterExtension final Rig rig = new Rig();

  @Test
  void oneLine() throws IOException {
    ActorSystem system = rig.system();
    int port = 0;
    WebConsole console = WebConsole.start(system, port);
    try (console) {
      assertTrue(InetAddress.getByName(console.uri().getHost()).isLoopbackAddress());
      assertEquals("understudy", Client.state(console, "").get("system").getAsString());
    }
  }

  @Test
  void behindAToken() throws IOException {
    ActorSystem system = rig.system();
    InetAddress address = InetAddress.getLoopbackAddress();
    int port = 0;
    String token = "0123456789abcdef";
    WebConsole console =
        WebConsole.builder(system)
            .address(address)
            .port(port)
            .token(token)
            .allowHost("orders.example.com")
            .start();
    try (console) {
      assertEquals(
          200,
          Client.send(
                  console, "GET /", "Host: orders.example.com", "Authorization: Bearer " + token)
              .status());
    }
  }
}
