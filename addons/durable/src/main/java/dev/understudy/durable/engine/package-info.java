/** What one JVM does with its store: sending, committing, reading, and sharing the shards. */
@NullMarked
package dev.understudy.durable.engine;

import org.jspecify.annotations.NullMarked;
