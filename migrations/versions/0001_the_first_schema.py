"""The first schema"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "expansions",
        sa.Column("analysis", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("shapes", postgresql.ARRAY(sa.Integer()), nullable=False),
        sa.PrimaryKeyConstraint("analysis", "position", name=op.f("expansions_pkey")),
    )
    op.create_table(
        "lexicon_entries",
        sa.Column("lexicon", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("form", sa.Text(), nullable=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("lemma", sa.Text(), nullable=True),
        sa.Column("morphology", sa.Text(), nullable=True),
    )
    op.create_index(
        "lexicon_entries_form_idx",
        "lexicon_entries",
        ["lexicon", sa.literal_column("hashtextextended(form, 0::bigint)")],
        unique=False,
    )
    op.create_table(
        "sentences",
        sa.Column("team_id", sa.Integer(), nullable=False),
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("tokens", postgresql.ARRAY(sa.Integer()), nullable=False),
        sa.Column("digest", sa.LargeBinary(), nullable=False),
        sa.Column("text", sa.Text(), nullable=True),
        sa.Column("lemmas", postgresql.ARRAY(sa.Integer()), nullable=True),
        sa.Column("tags", postgresql.ARRAY(sa.Integer()), nullable=True),
        sa.Column("forms", postgresql.ARRAY(sa.Integer()), nullable=True),
        sa.Column("couples", postgresql.ARRAY(sa.Integer()), nullable=True),
        sa.Column("starts", postgresql.ARRAY(sa.Integer()), nullable=True),
        sa.Column("ends", postgresql.ARRAY(sa.Integer()), nullable=True),
        sa.Column("weights", postgresql.ARRAY(sa.Double()), nullable=True),
        sa.Column("origins", postgresql.ARRAY(sa.Integer()), nullable=True),
        sa.Column("targets", postgresql.ARRAY(sa.Integer()), nullable=True),
        sa.PrimaryKeyConstraint("team_id", "id", name=op.f("sentences_pkey")),
        sa.UniqueConstraint("team_id", "digest", name=op.f("sentences_team_id_digest_key")),
    )
    op.create_table(
        "suspects",
        sa.Column("analysis", sa.Integer(), nullable=False),
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("suspicion", sa.Double(), nullable=False),
        sa.Column("occurrences", sa.Double(), nullable=False),
        sa.Column("failed_occurrences", sa.Double(), nullable=False),
        sa.Column("sentences", sa.Integer(), nullable=False),
        sa.Column("failed_sentences", sa.Integer(), nullable=False),
        sa.Column("length", sa.Integer(), nullable=False),
        sa.Column("balanced_rank", sa.Integer(), nullable=True),
        sa.Column("certain_rank", sa.Integer(), nullable=True),
        sa.Column("frequent_rank", sa.Integer(), nullable=True),
        sa.Column("form", sa.Text(), nullable=False),
        sa.Column("folded", sa.Text(), nullable=True),
        sa.Column("main_positions", postgresql.ARRAY(sa.Integer()), nullable=True),
        sa.Column("parsed_positions", postgresql.ARRAY(sa.Integer()), nullable=True),
        sa.Column("history", postgresql.ARRAY(sa.REAL()), nullable=True),
    )
    op.create_index(
        op.f("suspects_analysis_balanced_rank_idx"),
        "suspects",
        ["analysis", "balanced_rank"],
        unique=False,
        postgresql_where=sa.text("balanced_rank IS NOT NULL"),
    )
    op.create_index(
        op.f("suspects_analysis_certain_rank_idx"),
        "suspects",
        ["analysis", "certain_rank"],
        unique=False,
        postgresql_where=sa.text("certain_rank IS NOT NULL"),
    )
    op.create_index(
        op.f("suspects_analysis_frequent_rank_idx"),
        "suspects",
        ["analysis", "frequent_rank"],
        unique=False,
        postgresql_where=sa.text("frequent_rank IS NOT NULL"),
    )
    op.create_index(
        "suspects_form_idx",
        "suspects",
        ["analysis", sa.literal_column("hashtextextended(form, 0::bigint)")],
        unique=False,
    )
    op.create_table(
        "teams",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column(
            "limits",
            postgresql.JSONB(none_as_null=True, astext_type=sa.Text()),
            server_default="{}",
            nullable=False,
        ),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("teams_pkey")),
        sa.UniqueConstraint("name", name=op.f("teams_name_key")),
    )
    op.create_table(
        "words",
        sa.Column("team_id", sa.Integer(), nullable=False),
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("folded", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("team_id", "id", name=op.f("words_pkey")),
    )
    op.create_index(
        "words_text_idx",
        "words",
        ["team_id", sa.literal_column("hashtextextended(text, 0::bigint)")],
        unique=False,
    )
    op.create_table(
        "agreement_profiles",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("team_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column(
            "weights", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False
        ),
        sa.Column("threshold", sa.Double(), nullable=False),
        sa.Column("floor", sa.Double(), nullable=False),
        sa.Column("answers", sa.Integer(), server_default="0", nullable=False),
        sa.ForeignKeyConstraint(
            ["team_id"], ["teams.id"], name=op.f("agreement_profiles_team_id_fkey")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("agreement_profiles_pkey")),
        sa.UniqueConstraint("team_id", "name", name=op.f("agreement_profiles_team_id_name_key")),
    )
    op.create_table(
        "audit_events",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("team_id", sa.Integer(), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("actor", sa.Text(), nullable=False),
        sa.Column("token", sa.Uuid(), nullable=True),
        sa.Column(
            "details", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False
        ),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("clock_timestamp()"),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(["team_id"], ["teams.id"], name=op.f("audit_events_team_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("audit_events_pkey")),
    )
    op.create_index(
        op.f("audit_events_team_id_created_at_idx"),
        "audit_events",
        ["team_id", "created_at"],
        unique=False,
    )
    op.create_table(
        "jobs",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("team_id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("large", sa.Boolean(), nullable=False),
        sa.Column("status", sa.Text(), server_default="queued", nullable=False),
        sa.Column("attempts", sa.Integer(), server_default="0", nullable=False),
        sa.Column("lease", sa.Uuid(), nullable=True),
        sa.Column("lease_ends_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("worker", sa.Text(), nullable=True),
        sa.Column(
            "progress", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=True
        ),
        sa.Column("error", sa.Text(), nullable=True),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("clock_timestamp()"),
            nullable=False,
        ),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["team_id"], ["teams.id"], name=op.f("jobs_team_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("jobs_pkey")),
    )
    op.create_index(
        op.f("jobs_team_id_created_at_idx"), "jobs", ["team_id", "created_at"], unique=False
    )
    op.create_index(
        "jobs_unfinished_idx",
        "jobs",
        ["created_at"],
        unique=False,
        postgresql_where=sa.text("finished_at IS NULL"),
    )
    op.create_table(
        "parsers",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("team_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("description", sa.Text(), server_default="", nullable=False),
        sa.Column("base_branch", sa.Text(), nullable=True),
        sa.Column("keep_days", sa.Integer(), nullable=True),
        sa.Column("keep_runs", sa.Integer(), nullable=True),
        sa.Column("badge_digest", sa.LargeBinary(), nullable=True),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(["team_id"], ["teams.id"], name=op.f("parsers_team_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("parsers_pkey")),
        sa.UniqueConstraint("badge_digest", name=op.f("parsers_badge_digest_key")),
        sa.UniqueConstraint("team_id", "name", name=op.f("parsers_team_id_name_key")),
    )
    op.create_table(
        "sentence_bytes",
        sa.Column("team_id", sa.Integer(), nullable=False),
        sa.Column("bytes", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["team_id"], ["teams.id"], name=op.f("sentence_bytes_team_id_fkey")
        ),
        sa.PrimaryKeyConstraint("team_id", name=op.f("sentence_bytes_pkey")),
    )
    op.create_table(
        "tokens",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("team_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("operator", sa.Boolean(), nullable=False),
        sa.Column("prefix", sa.Text(), nullable=False),
        sa.Column("digest", sa.LargeBinary(), nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("revoked_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["team_id"], ["teams.id"], name=op.f("tokens_team_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("tokens_pkey")),
        sa.UniqueConstraint("digest", name=op.f("tokens_digest_key")),
    )
    op.create_index(op.f("tokens_team_id_idx"), "tokens", ["team_id"], unique=False)
    op.create_table(
        "lexicons",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("parser_id", sa.Integer(), nullable=False),
        sa.Column("is_current", sa.Boolean(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("digest", sa.LargeBinary(), nullable=False),
        sa.Column(
            "layout", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False
        ),
        sa.Column("entries", sa.Integer(), nullable=False),
        sa.Column("stored_bytes", sa.BigInteger(), nullable=False),
        sa.Column(
            "warnings", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False
        ),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(
            ["parser_id"], ["parsers.id"], name=op.f("lexicons_parser_id_fkey")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("lexicons_pkey")),
    )
    op.create_index(
        "lexicons_current_idx",
        "lexicons",
        ["parser_id"],
        unique=True,
        postgresql_where=sa.text("is_current"),
    )
    op.create_table(
        "readers",
        sa.Column("parser_id", sa.Integer(), nullable=False),
        sa.Column("team_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["parser_id"], ["parsers.id"], name=op.f("readers_parser_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["team_id"], ["teams.id"], name=op.f("readers_team_id_fkey")),
        sa.PrimaryKeyConstraint("parser_id", "team_id", name=op.f("readers_pkey")),
    )
    op.create_table(
        "runs",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("parser_id", sa.Integer(), nullable=False),
        sa.Column("corpus", sa.Text(), nullable=False),
        sa.Column("version", sa.Text(), nullable=False),
        sa.Column("branch", sa.Text(), nullable=True),
        sa.Column("commit", sa.Text(), nullable=True),
        sa.Column("committed_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("built_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("labels", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column(
            "settings", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False
        ),
        sa.Column("baseline_id", sa.Uuid(), nullable=True),
        sa.Column("baseline_rule", sa.Text(), nullable=False),
        sa.Column("baseline_reason", sa.Text(), nullable=False),
        sa.Column("expected_parts", sa.Integer(), nullable=True),
        sa.Column("idempotency_key", sa.Text(), nullable=True),
        sa.Column("request_digest", sa.LargeBinary(), nullable=False),
        sa.Column(
            "counts", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False
        ),
        sa.Column(
            "warnings", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False
        ),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("clock_timestamp()"),
            nullable=False,
        ),
        sa.Column("sealed_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("pruned_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(
            ["baseline_id"], ["runs.id"], name=op.f("runs_baseline_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(["parser_id"], ["parsers.id"], name=op.f("runs_parser_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("runs_pkey")),
        sa.UniqueConstraint(
            "parser_id", "idempotency_key", name=op.f("runs_parser_id_idempotency_key_key")
        ),
    )
    op.create_index(
        op.f("runs_parser_id_corpus_built_at_idx"),
        "runs",
        ["parser_id", "corpus", "built_at"],
        unique=False,
    )
    op.create_table(
        "treebanks",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("number", sa.Integer(), sa.Identity(always=False), nullable=False),
        sa.Column("team_id", sa.Integer(), nullable=False),
        sa.Column("job_id", sa.Uuid(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("trees", sa.Integer(), nullable=False),
        sa.Column("rules", sa.Integer(), nullable=True),
        sa.Column(
            "warnings", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False
        ),
        sa.Column("stored_bytes", sa.BigInteger(), nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("clock_timestamp()"),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], name=op.f("treebanks_job_id_fkey")),
        sa.ForeignKeyConstraint(["team_id"], ["teams.id"], name=op.f("treebanks_team_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("treebanks_pkey")),
        sa.UniqueConstraint("job_id", name=op.f("treebanks_job_id_key")),
        sa.UniqueConstraint("number", name=op.f("treebanks_number_key")),
    )
    op.create_index(op.f("treebanks_team_id_idx"), "treebanks", ["team_id"], unique=False)
    op.create_table(
        "agreement_texts",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("team_id", sa.Integer(), nullable=False),
        sa.Column("parser_id", sa.Integer(), nullable=False),
        sa.Column("run_id", sa.Uuid(), nullable=True),
        sa.Column("profile_id", sa.Integer(), nullable=False),
        sa.Column("job_id", sa.Uuid(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("language", sa.Text(), nullable=False),
        sa.Column("majority", sa.Text(), nullable=False),
        sa.Column("sentences", sa.Integer(), nullable=False),
        sa.Column("flagged", sa.Integer(), nullable=True),
        sa.Column("marked", sa.Integer(), nullable=True),
        sa.Column("stored_bytes", sa.BigInteger(), nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("clock_timestamp()"),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], name=op.f("agreement_texts_job_id_fkey")),
        sa.ForeignKeyConstraint(
            ["parser_id"], ["parsers.id"], name=op.f("agreement_texts_parser_id_fkey")
        ),
        sa.ForeignKeyConstraint(
            ["profile_id"], ["agreement_profiles.id"], name=op.f("agreement_texts_profile_id_fkey")
        ),
        sa.ForeignKeyConstraint(
            ["run_id"], ["runs.id"], name=op.f("agreement_texts_run_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["team_id"], ["teams.id"], name=op.f("agreement_texts_team_id_fkey")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("agreement_texts_pkey")),
        sa.UniqueConstraint("job_id", name=op.f("agreement_texts_job_id_key")),
    )
    op.create_index(
        op.f("agreement_texts_team_id_idx"), "agreement_texts", ["team_id"], unique=False
    )
    op.create_table(
        "analyses",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("number", sa.Integer(), sa.Identity(always=False), nullable=False),
        sa.Column("run_id", sa.Uuid(), nullable=False),
        sa.Column("job_id", sa.Uuid(), nullable=False),
        sa.Column("lexicon_id", sa.Integer(), nullable=True),
        sa.Column("is_default", sa.Boolean(), nullable=False),
        sa.Column(
            "settings", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False
        ),
        sa.Column(
            "summary", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=True
        ),
        sa.Column(
            "history_iterations",
            postgresql.JSONB(none_as_null=True, astext_type=sa.Text()),
            nullable=True,
        ),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("clock_timestamp()"),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], name=op.f("analyses_job_id_fkey")),
        sa.ForeignKeyConstraint(
            ["lexicon_id"], ["lexicons.id"], name=op.f("analyses_lexicon_id_fkey")
        ),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name=op.f("analyses_run_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("analyses_pkey")),
        sa.UniqueConstraint("job_id", name=op.f("analyses_job_id_key")),
        sa.UniqueConstraint("number", name=op.f("analyses_number_key")),
    )
    op.create_index(
        "analyses_default_idx",
        "analyses",
        ["run_id"],
        unique=True,
        postgresql_where=sa.text("is_default"),
    )
    op.create_index(op.f("analyses_run_id_idx"), "analyses", ["run_id"], unique=False)
    op.create_table(
        "annotations",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("parser_id", sa.Integer(), nullable=False),
        sa.Column("form", sa.Text(), nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("clock_timestamp()"),
            nullable=False,
        ),
        sa.Column("fixed_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("fixed_after_build", sa.DateTime(timezone=True), nullable=True),
        sa.Column("fixed_suspicion", sa.Double(), nullable=True),
        sa.Column("regressed_in", sa.Uuid(), nullable=True),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("cause", sa.Text(), nullable=True),
        sa.Column("link", sa.Text(), nullable=True),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("updated_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["parser_id"],
            ["parsers.id"],
            name=op.f("annotations_parser_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["regressed_in"],
            ["runs.id"],
            name=op.f("annotations_regressed_in_fkey"),
            ondelete="SET NULL",
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("annotations_pkey")),
    )
    op.create_index(
        "annotations_form_idx",
        "annotations",
        ["parser_id", sa.literal_column("hashtextextended(form, 0::bigint)")],
        unique=True,
    )
    op.create_table(
        "application_decisions",
        sa.Column("treebank", sa.Integer(), nullable=False),
        sa.Column("rule", sa.Integer(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("decision", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["treebank"],
            ["treebanks.number"],
            name=op.f("application_decisions_treebank_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint(
            "treebank", "rule", "number", name=op.f("application_decisions_pkey")
        ),
    )
    op.create_table(
        "comparisons",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("run_id", sa.Uuid(), nullable=False),
        sa.Column("baseline_id", sa.Uuid(), nullable=False),
        sa.Column("job_id", sa.Uuid(), nullable=False),
        sa.Column("is_default", sa.Boolean(), nullable=False),
        sa.Column(
            "summary", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=True
        ),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("clock_timestamp()"),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(
            ["baseline_id"], ["runs.id"], name=op.f("comparisons_baseline_id_fkey")
        ),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], name=op.f("comparisons_job_id_fkey")),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name=op.f("comparisons_run_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("comparisons_pkey")),
        sa.UniqueConstraint("job_id", name=op.f("comparisons_job_id_key")),
    )
    op.create_index(
        op.f("comparisons_baseline_id_idx"), "comparisons", ["baseline_id"], unique=False
    )
    op.create_index(
        "comparisons_default_idx",
        "comparisons",
        ["run_id"],
        unique=True,
        postgresql_where=sa.text("is_default"),
    )
    op.create_index(op.f("comparisons_run_id_idx"), "comparisons", ["run_id"], unique=False)
    op.create_table(
        "evaluations",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("run_id", sa.Uuid(), nullable=False),
        sa.Column("job_id", sa.Uuid(), nullable=False),
        sa.Column(
            "request", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False
        ),
        sa.Column(
            "results", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=True
        ),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("clock_timestamp()"),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], name=op.f("evaluations_job_id_fkey")),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name=op.f("evaluations_run_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("evaluations_pkey")),
        sa.UniqueConstraint("job_id", name=op.f("evaluations_job_id_key")),
    )
    op.create_index(op.f("evaluations_run_id_idx"), "evaluations", ["run_id"], unique=False)
    op.create_table(
        "parts",
        sa.Column("run_id", sa.Uuid(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("digest", sa.LargeBinary(), nullable=False),
        sa.Column("stored_bytes", sa.BigInteger(), nullable=False),
        sa.Column(
            "report", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False
        ),
        sa.Column(
            "coverage", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False
        ),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(
            ["run_id"], ["runs.id"], name=op.f("parts_run_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("run_id", "name", name=op.f("parts_pkey")),
    )
    op.create_table(
        "pins",
        sa.Column("parser_id", sa.Integer(), nullable=False),
        sa.Column("corpus", sa.Text(), nullable=False),
        sa.Column("run_id", sa.Uuid(), nullable=False),
        sa.ForeignKeyConstraint(
            ["parser_id"], ["parsers.id"], name=op.f("pins_parser_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["run_id"], ["runs.id"], name=op.f("pins_run_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("parser_id", "corpus", name=op.f("pins_pkey")),
        sa.UniqueConstraint("run_id", name=op.f("pins_run_id_key")),
    )
    op.create_table(
        "repairs",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("run_id", sa.Uuid(), nullable=False),
        sa.Column("job_id", sa.Uuid(), nullable=False),
        sa.Column(
            "settings", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False
        ),
        sa.Column("stage", sa.Text(), nullable=False),
        sa.Column(
            "plan", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False
        ),
        sa.Column(
            "round", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=True
        ),
        sa.Column(
            "summary", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=True
        ),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("clock_timestamp()"),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], name=op.f("repairs_job_id_fkey")),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name=op.f("repairs_run_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("repairs_pkey")),
        sa.UniqueConstraint("job_id", name=op.f("repairs_job_id_key")),
    )
    op.create_index(op.f("repairs_run_id_idx"), "repairs", ["run_id"], unique=False)
    op.create_table(
        "rule_sites",
        sa.Column("treebank", sa.Integer(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("trees", postgresql.ARRAY(sa.Integer()), nullable=False),
        sa.Column("nodes", postgresql.ARRAY(sa.Integer()), nullable=False),
        sa.ForeignKeyConstraint(
            ["treebank"],
            ["treebanks.number"],
            name=op.f("rule_sites_treebank_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("treebank", "number", name=op.f("rule_sites_pkey")),
    )
    op.create_table(
        "rules",
        sa.Column("treebank", sa.Integer(), nullable=False),
        sa.Column("rank", sa.Integer(), nullable=False),
        sa.Column(
            "source", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False
        ),
        sa.Column(
            "target", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False
        ),
        sa.Column("source_count", sa.Integer(), nullable=False),
        sa.Column("target_count", sa.Integer(), nullable=False),
        sa.Column("score", sa.Double(), nullable=False),
        sa.Column("sites", sa.Integer(), nullable=False),
        sa.Column(
            "attested", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False
        ),
        sa.Column("decision", sa.Text(), server_default="pending", nullable=False),
        sa.ForeignKeyConstraint(
            ["treebank"], ["treebanks.number"], name=op.f("rules_treebank_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("treebank", "rank", name=op.f("rules_pkey")),
    )
    op.create_table(
        "treebank_files",
        sa.Column("treebank", sa.Integer(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("encoding", sa.Text(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["treebank"],
            ["treebanks.number"],
            name=op.f("treebank_files_treebank_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("treebank", "number", name=op.f("treebank_files_pkey")),
    )
    op.create_table(
        "trees",
        sa.Column("treebank", sa.Integer(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("file", sa.Integer(), nullable=False),
        sa.Column("line", sa.Integer(), nullable=False),
        sa.Column("start", sa.Integer(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["treebank"], ["treebanks.number"], name=op.f("trees_treebank_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("treebank", "number", name=op.f("trees_pkey")),
    )
    op.create_table(
        "verdict_blocks",
        sa.Column("run_id", sa.Uuid(), nullable=False),
        sa.Column("part", sa.Text(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("first_position", sa.Integer(), nullable=True),
        sa.Column("sentence_ids", postgresql.ARRAY(sa.Integer()), nullable=False),
        sa.Column("outcomes", postgresql.ARRAY(sa.Integer()), nullable=False),
        sa.Column("keys", postgresql.ARRAY(sa.Text()), nullable=True),
        sa.Column("sources", postgresql.ARRAY(sa.Text()), nullable=True),
        sa.ForeignKeyConstraint(
            ["run_id"], ["runs.id"], name=op.f("verdict_blocks_run_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("run_id", "part", "number", name=op.f("verdict_blocks_pkey")),
    )
    op.create_index(
        op.f("verdict_blocks_run_id_first_position_idx"),
        "verdict_blocks",
        ["run_id", "first_position"],
        unique=False,
    )
    op.create_table(
        "agreement_errors",
        sa.Column("text_id", sa.Uuid(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column(
            "finding", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False
        ),
        sa.Column("answered", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("answer", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(
            ["text_id"],
            ["agreement_texts.id"],
            name=op.f("agreement_errors_text_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("text_id", "number", name=op.f("agreement_errors_pkey")),
    )
    op.create_index(
        op.f("agreement_errors_position_idx"), "agreement_errors", ["position"], unique=False
    )
    op.create_table(
        "agreement_sentences",
        sa.Column("text_id", sa.Uuid(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("conllu", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["text_id"],
            ["agreement_texts.id"],
            name=op.f("agreement_sentences_text_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("text_id", "position", name=op.f("agreement_sentences_pkey")),
    )
    op.create_table(
        "annotation_edits",
        sa.Column("annotation_id", sa.Uuid(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("cause", sa.Text(), nullable=True),
        sa.Column("link", sa.Text(), nullable=True),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("updated_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["annotation_id"],
            ["annotations.id"],
            name=op.f("annotation_edits_annotation_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("annotation_id", "revision", name=op.f("annotation_edits_pkey")),
    )
    op.create_table(
        "changed_forms",
        sa.Column("comparison_id", sa.Uuid(), nullable=False),
        sa.Column("change", sa.Text(), nullable=False),
        sa.Column("rank", sa.Integer(), nullable=False),
        sa.Column("form", sa.Text(), nullable=False),
        sa.Column("score", sa.Double(), nullable=False),
        sa.Column("suspicion", sa.Double(), nullable=False),
        sa.Column("occurrences", sa.Double(), nullable=False),
        sa.Column("failed_occurrences", sa.Double(), nullable=False),
        sa.Column("main_sentences", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["comparison_id"],
            ["comparisons.id"],
            name=op.f("changed_forms_comparison_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("comparison_id", "change", "rank", name=op.f("changed_forms_pkey")),
    )
    op.create_table(
        "changed_sentences",
        sa.Column("comparison_id", sa.Uuid(), nullable=False),
        sa.Column("change", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("baseline_position", sa.Integer(), nullable=False),
        sa.Column("baseline_outcome", sa.Integer(), nullable=False),
        sa.Column("main_suspect", sa.Text(), nullable=True),
        sa.Column("suspicion", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(
            ["comparison_id"],
            ["comparisons.id"],
            name=op.f("changed_sentences_comparison_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint(
            "comparison_id", "change", "position", name=op.f("changed_sentences_pkey")
        ),
    )
    op.create_table(
        "parse_requests",
        sa.Column("repair_id", sa.Uuid(), nullable=False),
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("purpose", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("word", sa.Text(), nullable=True),
        sa.Column("parsed", sa.Boolean(), nullable=True),
        sa.Column(
            "types", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=True
        ),
        sa.ForeignKeyConstraint(
            ["repair_id"],
            ["repairs.id"],
            name=op.f("parse_requests_repair_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("repair_id", "id", name=op.f("parse_requests_pkey")),
    )
    op.create_table(
        "proposals",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("repair_id", sa.Uuid(), nullable=False),
        sa.Column("word", sa.Text(), nullable=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("category", sa.Text(), nullable=False),
        sa.Column("lemma", sa.Text(), nullable=False),
        sa.Column("probability", sa.Double(), nullable=False),
        sa.Column("used", sa.Integer(), nullable=False),
        sa.Column("probed", sa.Integer(), nullable=False),
        sa.Column(
            "examples", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False
        ),
        sa.Column("sentences", sa.Integer(), nullable=False),
        sa.Column("recovered", sa.Integer(), nullable=True),
        sa.Column("decision", sa.Text(), server_default="pending", nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("clock_timestamp()"),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(
            ["repair_id"], ["repairs.id"], name=op.f("proposals_repair_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("proposals_pkey")),
    )
    op.create_index(op.f("proposals_repair_id_idx"), "proposals", ["repair_id"], unique=False)
    op.create_table(
        "text_errors",
        sa.Column("text_id", sa.Uuid(), nullable=False),
        sa.Column("run_id", sa.Uuid(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("text_position", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id"], ["runs.id"], name=op.f("text_errors_run_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["text_id"],
            ["agreement_texts.id"],
            name=op.f("text_errors_text_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("text_id", "position", name=op.f("text_errors_pkey")),
    )
    op.create_index(op.f("text_errors_run_id_idx"), "text_errors", ["run_id"], unique=False)
