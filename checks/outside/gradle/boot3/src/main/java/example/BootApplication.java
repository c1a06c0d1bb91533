package example;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Reply;
import dev.understudy.supervisor.Supervisor;
import java.time.Duration;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.SpringBootVersion;
import org.springframework.boot.actuate.health.HealthIndicator;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.ConfigurableApplicationContext;

/** Asks an actor under the root supervisor, and reads the add-on's health indicator. */
@SpringBootApplication
public class BootApplication {
  record Version(Reply<String> reply) {}

  public static void main(String[] args) {
    try (ConfigurableApplicationContext context = SpringApplication.run(BootApplication.class)) {
      ActorRef<Version> actor =
          context
              .getBean(Supervisor.class)
              .spawn(
                  ActorSpec.handling(
                      "version",
                      (Version query) -> query.reply().complete(SpringBootVersion.getVersion())));
      String version = actor.ask(Version::new, Duration.ofMinutes(1)).join();
      HealthIndicator health = context.getBean("understudyHealthIndicator", HealthIndicator.class);
      System.out.println("Boot " + version + " is " + health.health().getStatus());
    }
  }
}
