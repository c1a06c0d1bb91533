package dev.understudy.nats.stream;

import dev.understudy.nats.BrokerException;
import dev.understudy.nats.connection.BrokerConnection;
import io.nats.client.Message;
import io.nats.client.PullRequestOptions;
import io.nats.client.Subscription;
import io.nats.client.support.Status;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A thread that pulls from one consumer, one request at a time and only as many messages as its
 * receiver asks for. jnats's own consumers keep a fixed buffer filled, which would hoard slow jobs.
 *
 * <p>A pull is short-lived, so a frozen JVM soon stops attracting messages, and stopping can wait
 * for the last pull to end instead of dropping what is on its way.
 */
public final class Puller {
  private static final Logger log = LoggerFactory.getLogger(BrokerConnection.LOGGER_NAME);
  private static final Duration PULL_LIFETIME = Duration.ofMillis(250);
  private static final int MAX_SILENT_PULLS = 3;
  private static final Duration POLL = Duration.ofMillis(100);

  /** A server drops a client for which 64 MB are waiting, so large messages come in small pulls. */
  private static final int PULL_BYTES = 8 << 20;

  private static final int FIRST_BATCH = 8;

  /** Called on the puller's thread. */
  public interface Receiver {
    /**
     * Makes sure that the consumer exists: at the start, and after each pull that went wrong.
     *
     * @param reconnected whether the broker may have restarted since the last call that returned
     */
    void prepare(boolean reconnected);

    /** How many messages to ask for. May wait briefly, and return 0 to be asked again. */
    int demand() throws InterruptedException;

    void receive(Message message);

    /** The puller has ended by itself, for good. */
    void broken(Throwable cause);
  }

  private final BrokerConnection connection;
  private final String stream;
  private final String pullSubject;
  private final Receiver receiver;
  private final String replyPrefix;
  private final Thread thread;
  private final CountDownLatch stopped = new CountDownLatch(1);

  // Confined to the thread.
  private long pulls;
  private long reconnects;
  private int affordable = FIRST_BATCH;
  private int silentPulls;
  private boolean prepared;
  private boolean warned;

  private Puller(BrokerConnection connection, String stream, String consumer, Receiver receiver) {
    this.connection = connection;
    this.stream = stream;
    this.pullSubject = "$JS.API.CONSUMER.MSG.NEXT." + stream + "." + consumer;
    this.receiver = receiver;
    this.reconnects = connection.reconnects();
    this.replyPrefix = connection.client().createInbox() + ".";
    this.thread = BrokerConnection.threads("pull-" + stream).newThread(this::run);
  }

  public static Puller start(
      BrokerConnection connection, String stream, String consumer, Receiver receiver) {
    Puller puller = new Puller(connection, stream, consumer, receiver);
    puller.thread.start();
    return puller;
  }

  /** Asks for nothing more. What the last pull still brings goes to the receiver. */
  public void stop() {
    stopped.countDown();
  }

  public void awaitEnd() throws InterruptedException {
    thread.join();
  }

  private void run() {
    try {
      Subscription subscription = connection.client().subscribe(replyPrefix + "*");
      // The pulls bound it. Past a limit of its own, jnats would drop messages.
      subscription.setPendingLimits(0, 0);
      while (stopped.getCount() > 0) {
        step(subscription);
      }
      if (silentPulls > 0) {
        connection.flush();
        for (Message late; (late = subscription.nextMessage((Duration) null)) != null; ) {
          if (late.isJetStream()) {
            receiver.receive(late);
          }
        }
      }
      subscription.unsubscribe();
    } catch (IllegalStateException e) {
      // A closing connection ends its subscriptions before its status says so.
      receiver.broken(connection.closedException(e));
    } catch (Throwable e) {
      receiver.broken(e);
    }
  }

  private void step(Subscription subscription) throws InterruptedException {
    if (connection.isClosed()) {
      throw connection.closedException();
    }
    if (connection.isConnected() && prepare()) {
      int demand = Math.min(receiver.demand(), affordable);
      if (demand == 0 || stopped.getCount() == 0 || pull(subscription, demand)) {
        return;
      }
    }
    prepared = false;
    stopped.await(POLL.toMillis(), TimeUnit.MILLISECONDS);
  }

  /** True if the pull was filled or expired in the ordinary way. */
  private boolean pull(Subscription subscription, int batch) throws InterruptedException {
    String replyTo = replyPrefix + ++pulls;
    byte[] request = PullRequestOptions.builder(batch).expiresIn(PULL_LIFETIME).build().serialize();
    try {
      connection.client().publish(pullSubject, replyTo, request);
    } catch (IllegalStateException closedOrCongested) {
      return false;
    }
    long sent = System.nanoTime();
    int largest = 1;
    for (int left = batch; left > 0; ) {
      Message message = subscription.nextMessage(POLL);
      if (message == null) {
        if (!connection.isConnected()) {
          return false;
        } else if (System.nanoTime() - sent > PULL_LIFETIME.plus(POLL).toNanos()) {
          // Older servers drop, without a word, a pull that expires just as a message arrives.
          return ++silentPulls % MAX_SILENT_PULLS != 0;
        }
      } else if (message.isJetStream()) {
        largest = Math.max(largest, message.getData().length);
        affordable = Math.max(1, PULL_BYTES / largest);
        receiver.receive(message);
        left--;
      } else if (message.isStatusMessage() && message.getSubject().equals(replyTo)) {
        silentPulls = 0;
        return message.getStatus().getCode() == Status.REQUEST_TIMEOUT_CODE;
      }
    }
    silentPulls = 0;
    return true;
  }

  private boolean prepare() {
    long seen = connection.reconnects();
    if (prepared && seen == reconnects) {
      return true;
    }
    try {
      receiver.prepare(seen != reconnects);
      reconnects = seen;
      prepared = true;
      warned = false;
    } catch (BrokerException | IllegalStateException e) {
      prepared = false;
      if (!warned) {
        log.warn("Cannot pull from {}, and will keep trying: {}", stream, e.getMessage());
      }
      warned = true;
    }
    return prepared;
  }
}
