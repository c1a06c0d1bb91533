package dev.understudy.examples.support;

import dev.understudy.actor.ActorSystem;
import dev.understudy.console.WebConsole;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The option {@code --console PORT}, as a picocli mixin. */
public final class ConsoleOption {
  @Option(
      names = "--console",
      paramLabel = "PORT",
      converter = Values.Port.class,
      description = "Serves a live page of the actors on this loopback port; 0 picks one.")
  @Nullable Integer port;

  /** Starts the console if the option was given. It runs until the JVM exits. */
  public void show(ActorSystem system) {
    if (port != null) {
      WebConsole.start(system, port);
    }
  }
}
