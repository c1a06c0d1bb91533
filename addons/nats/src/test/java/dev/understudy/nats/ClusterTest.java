package dev.understudy.nats;

import static dev.understudy.nats.Testbed.LONG;
import static dev.understudy.nats.Testbed.numbers;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.nats.connection.Address;
import dev.understudy.nats.connection.BrokerConnection;
import io.nats.client.Options;
import io.nats.client.api.ClusterInfo;
import io.nats.client.api.DiscardPolicy;
import io.nats.client.api.RetentionPolicy;
import io.nats.client.api.StreamConfiguration;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

class ClusterTest {
  private static final String STREAM = "understudy-inbox-jobs";
  private static final InboxSpec<String> JOBS = Testbed.jobs().withAckWait(Duration.ofSeconds(2));

  @RegisterExtension final Testbed bed = new Testbed();

  @Test
  @Timeout(value = 3, unit = TimeUnit.MINUTES)
  void nothingIsLostWhenTheInboxsLeaderIsKilled() throws Exception {
    LocalCluster cluster = bed.own(new LocalCluster(bed.directory()));
    cluster.start();
    BrokerConnection operator =
        new BrokerConnection(
            Address.parse(cluster.url()), Options.builder(), LONG, BrokerException::new);
    bed.own(operator::close);
    Inbox<String> inbox = createReplicated(operator, bed.own(Broker.connect(cluster.url())));
    Set<String> handled = ConcurrentHashMap.newKeySet();
    CountDownLatch underWay = new CountDownLatch(200);
    CountDownLatch killed = new CountDownLatch(1);
    for (int pool = 0; pool < 2; pool++) {
      bed.own(Broker.connect(cluster.url()))
          .inbox(JOBS)
          .serve(
              bed.newSystem(2),
              2,
              Codec.string(),
              job -> {
                if (job.equals("150")) {
                  killed.await();
                }
                handled.add(job);
                underWay.countDown();
                return job;
              });
    }
    List<String> items = numbers(600);
    Future<List<String>> mapped =
        Testbed.inBackground(() -> inbox.mapStream(items.stream(), 100, Codec.string()).toList());
    Future<List<String>> told =
        Testbed.inBackground(
            () -> {
              List<String> accepted = new ArrayList<>();
              for (int afterwards = 0; afterwards < 50; afterwards += 1 - (int) killed.getCount()) {
                inbox.tell("told " + accepted.size());
                accepted.add("told " + accepted.size());
              }
              return accepted;
            });
    underWay.await();

    String leader = peers(operator).getLeader();
    cluster.kill(leader);
    killed.countDown();

    assertEquals(items, mapped.get());
    List<String> accepted = told.get();
    await().atMost(LONG).until(() -> inbox.size() == 0);
    assertEquals(List.of(), accepted.stream().filter(job -> !handled.contains(job)).toList());
    assertEquals(0, inbox.deadLetters().size());
  }

  /** Tries until the servers have found each other. */
  private static Inbox<String> createReplicated(BrokerConnection operator, Broker broker) {
    boolean old = operator.client().getServerInfo().isOlderThanVersion("2.10.14");
    return await()
        .atMost(LONG)
        .ignoreExceptionsInstanceOf(BrokerException.class)
        .until(
            () -> {
              if (old) {
                createByHand(operator);
              }
              return broker.inbox(old ? JOBS : JOBS.withReplicas(3));
            },
            inbox -> true);
  }

  /**
   * {@code withReplicas} refuses these servers, for a fault that needs a full inbox. This one is
   * never full, and the other three streams take its number of replicas.
   */
  private static void createByHand(BrokerConnection operator) {
    StreamConfiguration inbox =
        StreamConfiguration.builder()
            .name(STREAM)
            .subjects("understudy.jobs.inbox")
            .retentionPolicy(RetentionPolicy.WorkQueue)
            .discardPolicy(DiscardPolicy.New)
            .replicas(3)
            .build();
    operator.request("create", js -> js.addStream(inbox));
  }

  private static ClusterInfo peers(BrokerConnection operator) {
    return operator
        .acrossElections(() -> operator.request("read", js -> js.getStreamInfo(STREAM)))
        .getClusterInfo();
  }
}
