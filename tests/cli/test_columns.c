#include "fixtures.h"

#include "cli/columns.h"

#include <math.h>

TestSuite(columns, .timeout = 60);

struct pet {
    const char *name;
    uint64_t legs;
    double weight;
    enum {
        CAT,
        DOG
    } kind;
    LIST_OF(int) rooms;
    const char *owner;
};

#define RECORD struct pet
static DEFINE_COLUMNS(pet_columns, {COLUMN(name), .is_required = true, .heading = "pet"},
                      {COLUMN(legs), .heading = ">legs"},
                      {COLUMN(weight), .is_nullable = true, .heading = "weight"},
                      {COLUMN(kind), .words = (const char *const[]){"cat", "dog", NULL}},
                      {LIST_COLUMN(rooms), .is_json_only = true},
                      {COLUMN(owner), .before = "nobody"});
#undef RECORD

static const struct pet pets[] = {{"a,\"b\"\033", 4, NAN, DOG, {(int[]){2, -1}, 2}, "=1+1"}};

static void expect_text(struct buffer *text, const char *expected)
{
    cr_assert_str_eq(text->text, expected);
    buffer_free(text);
}

Test(columns, one_table_gives_every_format_and_text_stays_text)
{
    struct buffer text = {0};
    json_t *json = record_json(&pet_columns, pets);
    buffer_add_json(&text, json);
    json_decref(json);
    expect_text(&text, "{\"name\": \"a,\\\"b\\\"\\u001B\", \"legs\": 4, \"weight\": null, "
                       "\"kind\": \"dog\", \"rooms\": [2, null], \"owner\": \"=1+1\"}");
    records_add_csv(&text, &pet_columns, pets, 1);
    expect_text(&text, "name,legs,weight,kind,owner\r\n\"a,\"\"b\"\"\033\",4,,dog,'=1+1\r\n");
    records_add_table(&text, &pet_columns, pets, 1, NULL, (struct style){0});
    expect_text(&text, "pet     legs\na,\"b\"?     4\n");
}

static const char *fault_in(const char *text, struct pet *pet)
{
    json_t *json = json_loads(text, 0, NULL);
    *pet = (struct pet){0};
    const char *fault = record_read(&pet_columns, json, pet);
    record_free_lists(&pet_columns, pet);
    json_decref(json);
    return fault ? fault : "";
}

Test(columns, reading_names_the_key_that_is_amiss)
{
    struct pet pet;
    cr_assert_str_empty(fault_in("{\"name\": \"\", \"legs\": 3.0, \"kind\": \"dog\"}", &pet));
    cr_assert(pet.legs == 3 && pet.kind == DOG && isnan(pet.weight));
    cr_assert_str_eq(pet.owner, "nobody");
    cr_assert_str_eq(fault_in("{\"legs\": 3}", &pet), "name");
    cr_assert_str_eq(fault_in("{\"name\": \"\", \"legs\": 3.5}", &pet), "legs");
    cr_assert_str_eq(fault_in("{\"name\": \"\", \"kind\": \"fish\"}", &pet), "kind");
    cr_assert_str_eq(fault_in("{\"name\": \"\", \"rooms\": [\"hall\"]}", &pet), "rooms");
}

struct lamp {
    const char *room;
    bool is_on;
};

#define RECORD struct lamp
static DEFINE_COLUMNS(lamp_columns, {COLUMN(room), .heading = "room"},
                      {COLUMN(is_on), .heading = "on"});
#undef RECORD

Test(columns, a_table_shows_a_flag_in_words_and_missing_text_as_nothing)
{
    struct buffer text = {0};
    records_add_table(&text, &lamp_columns, (struct lamp[]){{"hall", true}, {NULL, false}}, 2, NULL,
                      (struct style){0});
    expect_text(&text, "room  on\nhall  yes\n      no\n");
}
