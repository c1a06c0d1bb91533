package recipes;

import com.sun.net.httpserver.HttpServer;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Lane;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;

public class TooManyRequests {
  public static void main(String[] args) throws IOException {
    ActorSystem system = ActorSystem.create();
    ActorRef<String> reports =
        system.spawn(
            ActorSpec.handling("reports", (String query) -> Thread.sleep(10_000))
                .withCapacity(2)
                .withLane(Lane.blocking()));

    HttpServer server =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext(
        "/",
        exchange -> {
          int status =
              switch (reports.offer(exchange.getRequestURI().getPath())) {
                case ACCEPTED -> 202;
                case FULL -> 429;
                case CLOSED -> 503;
              };
          exchange.sendResponseHeaders(status, -1);
          exchange.close();
        });
    server.start();
    System.out.println("try curl -i http://localhost:" + server.getAddress().getPort() + "/sales");
  }
}
