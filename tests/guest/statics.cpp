// statics CASE: runs a C++ program under the checker, and prints the checker's complaint, if any.
#include <anonpram/anonpram.h>

#include <cstdio>
#include <iomanip>
#include <iostream>
#include <map>
#include <string>
#include <vector>

// NOLINTBEGIN: the variables are the point
namespace outer::inner
{
int in_namespace;
}
namespace
{
int in_anonymous;
}
static int in_file;
std::string with_tag;
inline int is_inline;
template <class T> struct Holder {
    static inline int in_class;
    static int bump()
    {
        static int in_method;
        return ++in_method;
    }
};
template <class T> int is_template;

static uint64_t use_constants(pram_processor *self, const void *)
{
    pram_read(self, pram_reserve(self, "X", 1));
    static const std::vector<uint64_t> delays{1, 2, 3};
    static const std::map<int, std::string> words{{1, "one"}};
    static const std::string &referred = std::to_string(delays[1]);
    pram_pause(self, delays[0]);
    std::cerr << std::hex << std::setw(3) << words.at(1) << referred << std::endl;
    return 0;
}

static uint64_t change(pram_processor *self, const void *argument)
{
    const std::string name = static_cast<const char *>(argument);
    static std::vector<int> grows{1};
    if (name == "grows")
        grows.push_back(1);
    if (name == "namesake") {
        {
            static const std::string namesake = name;
        }
        static size_t namesake = name.size();
        pram_pause(self, ++namesake);
    }
    if (name == "in_lambda2")
        pram_pause(self, [] {
            static uint64_t in_lambda2;
            return ++in_lambda2;
        }());
    if (name == "with_tag")
        with_tag += 'x';
    outer::inner::in_namespace += name == "in_namespace";
    in_anonymous += name == "in_anonymous";
    in_file += name == "in_file";
    is_inline += name == "is_inline";
    Holder<std::vector<int>>::in_class += name == "in_class";
    is_template<Holder<int>> += name == "is_template";
    if (name == "in_method")
        Holder<long>::bump();
    return pram_read(self, pram_reserve(self, "X", 1)) + in_file + in_anonymous;
}
// NOLINTEND

int main(int count, char **words)
{
    pram_machine_options shape{};
    shape.size = sizeof shape;
    shape.processors = 3;
    shape.engine = PRAM_ENGINE_FIBERS;
    shape.workers = 1;
    pram_run_options options{};
    options.size = sizeof options;
    options.check = true;
    pram_machine *machine = nullptr;
    pram_error error;
    if (pram_machine_create(&shape, &machine, &error) != PRAM_OK ||
        pram_machine_run(machine, count > 1 ? change : use_constants, words[1], &options, nullptr,
                         nullptr, &error) != PRAM_OK)
        std::puts(error.message);
    pram_machine_destroy(machine);
    return 0;
}
