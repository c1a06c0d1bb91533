package dev.understudy.examples.support;

import com.google.common.net.InetAddresses;
import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import picocli.CommandLine.Option;

/** The options {@code --port} and {@code --bind} of a server, as a picocli mixin. */
public final class Endpoint {
  @Option(
      names = "--port",
      paramLabel = "PORT",
      converter = Values.Port.class,
      description = "The port to listen on; 0 picks one.")
  int port;

  @Option(
      names = "--bind",
      paramLabel = "ADDRESS",
      defaultValue = "127.0.0.1",
      description = "The address to listen on.")
  InetAddress address = InetAddress.getLoopbackAddress();

  /** Binds a server. */
  @FunctionalInterface
  public interface Binder<S> {
    /** Returns the server, bound to the address and with a queue of that many new connections. */
    S bind(InetSocketAddress address, int backlog) throws IOException;
  }

  /** Takes the port to use when none is given. */
  public Endpoint(int defaultPort) {
    port = defaultPort;
  }

  /** Binds a server, and names the address if that fails. */
  public <S> S listen(Binder<S> binder) throws IOException {
    try {
      return binder.bind(new InetSocketAddress(address, port), 4_096);
    } catch (BindException e) {
      throw new IOException(
          "cannot listen on " + withPort(port) + ": " + e.getMessage() + "; see --port and --bind",
          e);
    }
  }

  /** Returns the address and the port, as they stand in a URL. */
  public String withPort(int boundPort) {
    return InetAddresses.toUriString(address) + ":" + boundPort;
  }
}
