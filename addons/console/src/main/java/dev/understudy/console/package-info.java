/**
 * A live, read-only web page of an actor system. Start with {@link
 * dev.understudy.console.WebConsole}.
 */
@NullMarked
package dev.understudy.console;

import org.jspecify.annotations.NullMarked;
