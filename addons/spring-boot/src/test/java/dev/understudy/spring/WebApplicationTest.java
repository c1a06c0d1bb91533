package dev.understudy.spring;

import static dev.understudy.fixtures.Rig.until;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Snapshot;
import dev.understudy.fixtures.Recorder;
import dev.understudy.fixtures.Rig;
import dev.understudy.supervisor.Supervisor;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.Closeable;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.util.ClassUtils;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** A real application, with Tomcat and the actuator. */
class WebApplicationTest {
  private final HttpClient client =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  /** A bean that the actor uses, though Spring does not know that. */
  static final class Journal implements Closeable {
    final List<String> entries = new CopyOnWriteArrayList<>();
    final CompletableFuture<Boolean> requestMayGoOn = new CompletableFuture<>();

    @Override
    public void close() {
      entries.add("bean destroyed");
    }
  }

  @RestController
  static final class Endpoint {
    private final ActorRef<Callable<?>> worker;
    private final Journal journal;

    Endpoint(ActorRef<Callable<?>> worker, Journal journal) {
      this.worker = worker;
      this.journal = journal;
    }

    @GetMapping("/slow")
    String slow() {
      journal.entries.add("request open");
      journal.requestMayGoOn.join();
      String answer =
          worker.<String>ask(reply -> () -> reply.complete("answer"), Rig.PATIENCE).join();
      journal.entries.add("request answered");
      return answer;
    }
  }

  @Configuration(proxyBeanMethods = false)
  @EnableAutoConfiguration
  @Import(Endpoint.class)
  static final class Application {
    @Bean
    Journal journal() {
      return new Journal();
    }

    @Bean
    ActorRef<Callable<?>> worker(Supervisor root, Journal journal) {
      return root.start(
          ActorSpec.of(
              "worker",
              () ->
                  new Actor<Callable<?>>() {
                    @Override
                    public void receive(Callable<?> job, Context<Callable<?>> context)
                        throws Exception {
                      job.call();
                    }

                    @Override
                    public void onStop(Context<Callable<?>> context, Exit exit) {
                      journal.entries.add("actor stopped");
                    }
                  }));
    }
  }

  private static ConfigurableApplicationContext start() {
    return SpringApplication.run(
        Application.class,
        "--understudy.metrics.timers=true",
        "--understudy.observations.enabled=true",
        "--server.address=127.0.0.1",
        "--server.port=0",
        "--spring.main.banner-mode=off",
        "--management.endpoints.web.exposure.include=health,prometheus,understudy",
        "--management.endpoint.health.show-details=always",
        "--understudy.root.max-restarts=0");
  }

  private CompletableFuture<HttpResponse<String>> get(ApplicationContext context, String path) {
    URI uri =
        URI.create(
            "http://127.0.0.1:" + context.getEnvironment().getProperty("local.server.port") + path);
    return client.sendAsync(
        HttpRequest.newBuilder(uri).build(), HttpResponse.BodyHandlers.ofString());
  }

  @Test
  void openRequestSucceedsThenActorsDrainThenBeansAreDestroyed() {
    try (ConfigurableApplicationContext context = start()) {
      Journal journal = context.getBean(Journal.class);
      ActorSystem system = context.getBean(ActorSystem.class);
      CompletableFuture<HttpResponse<String>> response = get(context, "/slow");
      until(() -> journal.entries.contains("request open"));
      CompletableFuture<Void> closed =
          CompletableFuture.runAsync(context::close, task -> new Thread(task).start());
      until(
          () ->
              Thread.getAllStackTraces().keySet().stream()
                  .anyMatch(thread -> thread.getName().equals("tomcat-shutdown")));
      journal.requestMayGoOn.complete(true);
      assertEquals("answer", response.join().body());
      closed.join();
      assertEquals(
          List.of("request open", "request answered", "actor stopped", "bean destroyed"),
          journal.entries);
      new Recorder().assertLedger(system, 1);
    }
  }

  @Test
  void pausedContextComesBackWithTheSameActors() throws ReflectiveOperationException {
    Journal journal;
    try (ConfigurableApplicationContext context = start()) {
      journal = context.getBean(Journal.class);
      journal.requestMayGoOn.complete(true);
      // The test context cache pauses and restarts; Spring 6 has only stop and start.
      if (ClassUtils.hasMethod(ConfigurableApplicationContext.class, "pause")) {
        ConfigurableApplicationContext.class.getMethod("pause").invoke(context);
        ConfigurableApplicationContext.class.getMethod("restart").invoke(context);
      }
      context.stop();
      context.start();
      assertEquals("answer", get(context, "/slow").join().body());
      assertEquals(
          List.of("/", "/app", "/app/worker"),
          context.getBean(ActorSystem.class).snapshot().stream().map(Snapshot::path).toList());
      assertEquals(
          3, context.getBean(MeterRegistry.class).get("understudy.messages").meters().size());
      context.stop();
    }
    assertEquals(
        List.of("request open", "request answered", "actor stopped", "bean destroyed"),
        journal.entries);
  }

  @Test
  void healthGoesDownAsSoonAsTheRootGivesUpAndMetricsShowWhy() {
    try (ConfigurableApplicationContext context = start()) {
      assertEquals(200, get(context, "/actuator/health").join().statusCode());
      assertTrue(
          get(context, "/actuator/prometheus")
              .join()
              .body()
              .contains("understudy_actor_backlog{path=\"/app/worker\""));
      CompletableFuture<Boolean> release = new CompletableFuture<>();
      context
          .getBean(Supervisor.class)
          .start(
              ActorSpec.<String>of(() -> (message, self) -> release.join())
                  .withLane(Lane.blocking()))
          .tell("keeps the root from ending");
      context
          .getBean(Endpoint.class)
          .worker
          .tell(
              () -> {
                throw new IOException("disk gone");
              });
      until(() -> get(context, "/actuator/health").join().statusCode() == 503);
      String health = get(context, "/actuator/health/understudy").join().body();
      assertTrue(health.contains("\"DOWN\"") && health.contains("disk gone"), health);
      until(
          () ->
              get(context, "/actuator/prometheus")
                  .join()
                  .body()
                  .contains(
                      "understudy_actor_failures_total{decision=\"escalate\",path=\"/app/worker\""));
      release.complete(true);
    }
  }

  @Test
  void actuatorShowsTheTreeTheTimersAndTheObservations() {
    try (ConfigurableApplicationContext context = start()) {
      context.getBean(Journal.class).requestMayGoOn.complete(true);
      assertEquals("answer", get(context, "/slow").join().body());
      until(() -> context.getBean(ActorSystem.class).totals().handled() == 1);

      String all = get(context, "/actuator/understudy").join().body();
      assertTrue(all.contains("{\"systems\":[{\"name\":\"understudy\",\"handled\":1,"), all);
      String one = get(context, "/actuator/understudy/understudy/app/worker").join().body();
      assertTrue(one.startsWith("{\"path\":\"/app/worker\",\"kind\":\"actor\""), one);
      assertEquals(404, get(context, "/actuator/understudy/understudy/nobody").join().statusCode());

      MeterRegistry registry = context.getBean(MeterRegistry.class);
      for (String timer : List.of("understudy.actor.mailbox.time", "understudy.message")) {
        assertEquals(1, registry.get(timer).tag("path", "/app/worker").timer().count(), timer);
      }
    }
  }
}
