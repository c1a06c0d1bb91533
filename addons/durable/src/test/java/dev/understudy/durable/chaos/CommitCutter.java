package dev.understudy.durable.chaos;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import com.google.common.net.InetAddresses;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.regex.Pattern;

/**
 * A loopback proxy to PostgreSQL that cuts connections as they commit. It reads the client's side
 * of the wire protocol, since a driver sends the text of a prepared COMMIT only once.
 */
final class CommitCutter implements AutoCloseable {
  /** The client cannot tell these apart. */
  enum Cut {
    /** The commit never reaches the server. */
    LOST,
    /** The server commits, and its answer is lost. */
    UNANSWERED,
    /** The server commits a moment after the client has seen the connection break. */
    LATE
  }

  private static final InetAddress LOOPBACK = InetAddresses.forString("127.0.0.1");
  private static final Pattern WRITE = Pattern.compile("(?i)\\b(INSERT|UPDATE|DELETE)\\b");
  private static final long LATE_MILLIS = 300;

  private final int serverPort;
  private final ServerSocket listener = new ServerSocket(0, 128, LOOPBACK);
  private final Queue<Cut> ordered = new ConcurrentLinkedQueue<>();
  private final ExecutorService threads =
      Executors.newCachedThreadPool(new ThreadFactoryBuilder().setDaemon(true).build());

  CommitCutter(int serverPort) throws IOException {
    this.serverPort = serverPort;
    threads.execute(this::accept);
  }

  /** Returns the server's URL, changed to lead through here without encryption. */
  String route(String url) {
    return url.replace(":" + serverPort + "/", ":" + listener.getLocalPort() + "/")
        + (url.contains("?") ? "&" : "?")
        + "sslmode=disable&gssEncMode=disable";
  }

  /** Has the next commit, of any connection, cut in this way. */
  void order(Cut cut) {
    ordered.add(cut);
  }

  boolean hasOrders() {
    return !ordered.isEmpty();
  }

  private void accept() {
    try {
      while (true) {
        Socket client = listener.accept();
        threads.execute(() -> new Link().run(client));
      }
    } catch (IOException closed) {
      // The run is over.
    }
  }

  @Override
  public void close() throws IOException {
    listener.close();
    threads.shutdownNow();
  }

  private final class Link {
    private final Map<String, String> prepared = new HashMap<>();
    private boolean inTransaction;
    private boolean commits;
    private volatile boolean deaf;

    void run(Socket client) {
      try (client;
          Socket server = new Socket(LOOPBACK, serverPort)) {
        client.setTcpNoDelay(true);
        server.setTcpNoDelay(true);
        threads.execute(() -> passAnswers(server, client));
        passRequests(client, server);
      } catch (IOException | InterruptedException broken) {
        // Either side has gone, and closing tells the other.
      }
    }

    private void passAnswers(Socket server, Socket client) {
      byte[] bytes = new byte[1 << 16];
      try (client) {
        for (int n; (n = server.getInputStream().read(bytes)) >= 0 && !deaf; ) {
          client.getOutputStream().write(bytes, 0, n);
        }
      } catch (IOException broken) {
        // As above.
      }
    }

    private void passRequests(Socket client, Socket server)
        throws IOException, InterruptedException {
      DataInputStream in = new DataInputStream(new BufferedInputStream(client.getInputStream()));
      ByteArrayOutputStream request = new ByteArrayOutputStream();
      DataOutputStream out = new DataOutputStream(request);
      // The first message has no type.
      for (int type = 0; type >= 0; type = in.read()) {
        int length = in.readInt();
        byte[] body = new byte[length - Integer.BYTES];
        in.readFully(body);
        if (type != 0) {
          out.write(type);
        }
        out.writeInt(length);
        out.write(body);
        note(type, body);
        if ("PBDEC".indexOf(type) < 0) { // all others end a request
          Cut cut = commits ? ordered.poll() : null;
          commits = false;
          deaf = cut != null;
          if (cut == Cut.LOST) {
            return;
          } else if (cut == Cut.LATE) {
            client.close();
            Thread.sleep(LATE_MILLIS);
          }
          request.writeTo(server.getOutputStream());
          request.reset();
        }
      }
    }

    private void note(int type, byte[] body) {
      if ("PBQ".indexOf(type) < 0) {
        return;
      }
      String head =
          new String(body, 0, type == 'B' ? Math.min(64, body.length) : body.length, UTF_8);
      List<String> texts = Splitter.on('\0').limit(3).splitToList(head);
      if (type == 'P') {
        prepared.put(texts.get(0), texts.get(1));
      } else {
        noteRun(type == 'B' ? prepared.get(texts.get(1)) : texts.get(0));
      }
    }

    private void noteRun(String sql) {
      if (sql.startsWith("BEGIN")) {
        inTransaction = true;
      } else if (sql.equals("COMMIT") || sql.equals("ROLLBACK")) {
        inTransaction = false;
        commits = sql.equals("COMMIT");
      } else if (!inTransaction && WRITE.matcher(sql).find()) {
        commits = true;
      }
    }
  }
}
