"""Our English for the fixed sentences of a flood forecast at levels 4 and 5."""

from bot.families.translating import Phrasebook

_CHECK = "市町村からの避難情報を確認するとともに、各自安全確保を図るなど、適切な防災行動をとってください"

ADVICE = Phrasebook(
    {
        "これは、避難指示の発令の目安です": "This is the level at which municipalities consider ordering evacuation.",
        "災害が発生しています": "A disaster is happening.",
        "災害が発生しているおそれがあります": "A disaster may be happening already.",
        f"直ちに、{_CHECK}": "Check your municipality's evacuation information at once, and act to keep yourself safe.",
        f"(引き続き、)?{_CHECK}": "Check your municipality's evacuation information, and act to keep yourself safe.",
    }
)
