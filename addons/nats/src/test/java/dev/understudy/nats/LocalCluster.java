package dev.understudy.nats;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Three servers on loopback, named "a", "b" and "c". */
final class LocalCluster implements AutoCloseable {
  private final Path directory;
  private final Map<String, Integer> routePorts = new TreeMap<>();
  private final Map<String, LocalServer> servers = new TreeMap<>();

  LocalCluster(Path directory) {
    this.directory = directory;
  }

  void start() throws IOException, InterruptedException {
    // Each server must be told the others' ports before it starts.
    InetAddress loopback = InetAddress.getLoopbackAddress();
    try (ServerSocket a = new ServerSocket(0, 1, loopback);
        ServerSocket b = new ServerSocket(0, 1, loopback);
        ServerSocket c = new ServerSocket(0, 1, loopback)) {
      routePorts.putAll(
          Map.of("a", a.getLocalPort(), "b", b.getLocalPort(), "c", c.getLocalPort()));
    }
    for (String name : routePorts.keySet()) {
      start(name);
    }
  }

  /** One that ran before gets its port and its data back. */
  void start(String name) throws IOException, InterruptedException {
    String routes =
        routePorts.values().stream()
            .map(port -> "\"nats://127.0.0.1:" + port + "\"")
            .collect(Collectors.joining(", "));
    String configuration =
        String.format(
            "server_name: %s%ncluster { name: test, listen: \"127.0.0.1:%s\", routes: [%s] }",
            name, routePorts.get(name), routes);
    int port = servers.containsKey(name) ? servers.get(name).port() : -1;
    servers.put(name, LocalServer.start(directory.resolve(name), port, configuration));
  }

  String url() {
    return servers.values().stream().map(LocalServer::url).collect(Collectors.joining(","));
  }

  void kill(String name) throws InterruptedException {
    servers.get(name).process().destroyForcibly().waitFor();
  }

  @Override
  public void close() {
    servers.values().forEach(server -> server.process().destroyForcibly());
    servers.values().forEach(LocalServer::close);
  }
}
